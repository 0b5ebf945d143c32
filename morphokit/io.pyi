from skimage.io import *  # noqa: F403
