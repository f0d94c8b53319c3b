"""Let the tests and the refresh start Jupyter kernels side by side."""

import os
import tempfile
import uuid
from typing import Any

from jupyter_client.manager import KernelManager


def use_private_sockets() -> None:
    """Give each kernel socket files of its own, on systems that have them.

    Jupyter picks free TCP ports well before the kernel binds them, so two kernels that start
    together sometimes pick the same one, and one dies. nbval has no setting for this.
    """
    initialise = KernelManager.__init__

    def with_files(self: KernelManager, *args: Any, **options: Any) -> None:
        initialise(self, *args, **options)
        self.transport = "ipc"
        self.ip = os.path.join(tempfile.gettempdir(), f"kernel-{uuid.uuid4().hex[:12]}")

    if os.name == "posix":
        KernelManager.__init__ = with_files  # type: ignore[method-assign]
