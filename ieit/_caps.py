"""What a published server allows each visitor. The server tells its kernels in the environment."""

import json
import os
from dataclasses import asdict, dataclass

_MB = 1_000_000


@dataclass(frozen=True)
class Caps:
    visitors: int = 20
    upload_mb: float = 20
    memory_mb: float = 1500
    work_seconds: float = 120
    idle_minutes: float = 15

    @property
    def upload_bytes(self) -> int:
        return round(self.upload_mb * _MB)

    @property
    def unpacked_bytes(self) -> int:
        return 5 * self.upload_bytes

    @property
    def library_bytes(self) -> int:
        return 10 * self.upload_bytes

    @property
    def values(self) -> int:
        """As many as the densest text of the size of an upload holds."""
        return self.upload_bytes // 2

    @property
    def windows(self) -> int:
        return self.upload_bytes // 1000

    def environment(self) -> dict[str, str]:
        return {"IEIT_PUBLIC": "1", "IEIT_CAPS": json.dumps(asdict(self))}


def published() -> Caps | None:
    """The caps, if this process serves a stranger."""
    if not os.environ.get("IEIT_PUBLIC"):
        return None
    return Caps(**json.loads(os.environ.get("IEIT_CAPS", "{}")))
