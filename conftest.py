import os

os.environ["ECOEPI_PROGRESS"] = "0"  # a progress bar would differ from the stored outputs
