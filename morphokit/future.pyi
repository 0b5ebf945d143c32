from skimage.future import *  # noqa: F403
