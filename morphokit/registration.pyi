from skimage.registration import *  # noqa: F403
