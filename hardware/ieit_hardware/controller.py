"""The finite-state machine between the recognizer and the hand."""

from collections import deque
from typing import Literal, TypeAlias

from ieit._checks import check_count, check_number
from ieit_hardware.live import Decision

State: TypeAlias = Literal["no signal", "unsure", "dwell", "rest", "active", "stopped"]


class Controller:
    """Turn flickering decisions into a gesture that the hand may follow.

    Parameters
    ----------
    vote : int
        The newest decision counts only if more than half of the last ``vote`` agree with it.
    dwell : float
        Seconds for which a new gesture must then keep counting.
    rest : str
        The class that means a relaxed arm.
    via_rest : bool
        Take a new gesture only from rest, never straight from another gesture.

    Attributes
    ----------
    gesture : str or None
        The accepted gesture. It stays through unknown decisions. After a gap or a stop it is
        None, and the hand must hold still.
    state : str
        ``"rest"`` or ``"active"`` while ``gesture`` wins the vote, ``"dwell"`` while another
        does, ``"unsure"`` while none does; ``"no signal"``; ``"stopped"``.
    """

    state: State
    gesture: str | None
    _winner: str | None

    def __init__(
        self, vote: int = 5, dwell: float = 0.1, rest: str = "rest", via_rest: bool = False
    ) -> None:
        self.vote = check_count("vote", vote)
        self.dwell = check_number("dwell", dwell, 0)
        self.rest, self.via_rest = rest, via_rest
        self._forget("no signal")

    def update(self, decision: Decision) -> str | None:
        """Take the next decision, and return :attr:`gesture`."""
        if decision.membership is None:
            self.lose_signal()
        elif self.state != "stopped":
            self._votes.append(decision.gesture)
            winner = decision.gesture if self._wins(decision.gesture) else None
            if winner != self._winner:
                self._winner, self._winning_since = winner, decision.time
            self.state = self._judge(winner, decision.time - self._winning_since)
        return self.gesture

    def lose_signal(self) -> None:
        if self.state != "stopped":
            self._forget("no signal")

    def stop(self) -> None:
        """Accept nothing until :meth:`resume`."""
        self._forget("stopped")

    def resume(self) -> None:
        if self.state == "stopped":
            self._forget("unsure")

    def _wins(self, gesture: str | None) -> bool:
        allowed = not self.via_rest or gesture == self.rest or self.gesture in (gesture, self.rest)
        return allowed and 2 * self._votes.count(gesture) > self.vote

    def _judge(self, winner: str | None, seconds: float) -> State:
        if winner is None:
            return "unsure"
        if winner != self.gesture and round(seconds, 6) < self.dwell:
            return "dwell"
        self.gesture = winner
        return "rest" if winner == self.rest else "active"

    def _forget(self, state: State) -> None:
        self.state = state
        self.gesture = self._winner = None
        self._votes: deque[str | None] = deque(maxlen=self.vote)
        self._winning_since = 0.0
