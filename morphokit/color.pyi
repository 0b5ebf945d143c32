from skimage.color import *  # noqa: F403
