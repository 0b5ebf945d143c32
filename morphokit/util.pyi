from skimage.util import *  # noqa: F403
