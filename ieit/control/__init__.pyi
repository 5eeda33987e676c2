from .guard import Fault as Fault
from .replaying import Replay as Replay, replay as replay
