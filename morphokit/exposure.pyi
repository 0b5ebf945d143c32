from skimage.exposure import *  # noqa: F403
