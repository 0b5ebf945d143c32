from skimage.draw import *  # noqa: F403
