import pytest

from ieit import IEITError
from ieit_hardware import DeviceError, Grips, Hand, SerialHand, open_device
from ieit_hardware.protocols.framed import command_frame
from tests.hardware.board import Board, eventually

FIST = (1, 1, 1, 1, 1)


def test_the_virtual_hand_travels_and_can_be_frozen(monkeypatch):
    now = 0.0
    monkeypatch.setattr("ieit_hardware.control.hands.monotonic", lambda: now)
    hand = Hand()
    hand.move([1, 0, 0.3, 1, 1])
    now = 0.255
    assert hand.position == pytest.approx((0.7, 0, 0.3, 0.7, 0.7))
    hand.hold()
    now = 9.0
    assert hand.position == pytest.approx((0.7, 0, 0.3, 0.7, 0.7))


def test_a_hand_on_its_own_port_repeats_its_command_and_holds_on_closing(tmp_path):
    with Board(tmp_path, protocol="ieit") as board:
        with SerialHand(board.port) as hand:
            hand.move(FIST)
            eventually(lambda: board.received.count(command_frame(FIST)) >= 3)
        eventually(lambda: board.received.endswith(command_frame(None)))
        assert hand.device.closed
        with pytest.raises(DeviceError, match="closed"):
            hand.move(FIST)


def test_a_hand_does_not_move_by_itself_after_a_reconnection(tmp_path):
    with Board(tmp_path, protocol="ieit") as board, SerialHand(board.port) as hand:
        hand.move(FIST)
        board.unplug()
        eventually(lambda: hand.device.error)
        with pytest.raises(DeviceError, match="Plug the cable"):
            hand.move(FIST)
        board.plug_in()
        board.received.clear()
        hand.device.reconnect()
        count = hand.device.count
        eventually(lambda: hand.device.count > count + 200)
        assert command_frame(FIST) not in board.received


def test_only_ieit_firmware_moves_a_hand():
    with open_device("simulated") as device, pytest.raises(IEITError, match="firmware"):
        SerialHand(device)


def test_grips_are_edited_saved_and_loaded(tmp_path):
    grips = Grips()
    grips["кулак"] = 0.5, 1, 1, 1, 1
    del grips["rest"]
    grips.save(tmp_path / "grips.json")
    loaded = Grips.load(tmp_path / "grips.json")
    assert loaded == grips != Grips()
    assert loaded["кулак"].thumb == 0.5


@pytest.mark.parametrize("bends", [(1, 1), (0, 0, 0, 0, 2), (0, 0, 0, 0, float("nan")), 1, "abcde"])
def test_an_impossible_grip_is_refused(bends):
    with pytest.raises(IEITError, match=r"five numbers|from 0 to 1"):
        Grips()["odd"] = bends


@pytest.mark.parametrize("text", ["", "[]", '{"ieit grips": 1, "grips": {"fist": [9]}}'])
def test_a_bad_file_of_grips_is_named(text, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(IEITError, match=r"bad\.json"):
        Grips.load(tmp_path / "bad.json")
