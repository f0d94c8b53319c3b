import os

import kernels

os.environ["ECOEPI_PROGRESS"] = "0"  # a progress bar would differ from the stored outputs
kernels.use_private_sockets()
