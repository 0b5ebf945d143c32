from skimage.metrics import *  # noqa: F403
