"""What passes between a page and its kernel."""

from typing import Any

from jupyter_server.services.kernels.connection.base import deserialize_msg_from_ws_v1
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

_FROM_PAGE = {"comm_msg", "comm_close", "comm_info_request", "kernel_info_request"}
# The one comm that a page opens, to ask for the widgets' state. Any other would make a widget.
_CONTROL = "jupyter.widget.control"
_FOR_THE_LOG = {"stream": "text", "error": "evalue"}
_TO_PAGE = {"comm_open", "comm_msg", "comm_close", "comm_info_reply", "kernel_info_reply", "status"}
_PROTOCOL = "v1.kernel.websocket.jupyter.org"


class QuickConnection(ZMQChannelsWebsocketConnection):
    def connect(self) -> Any:
        # A move is answered by several small messages; TCP would hold the later ones for 40 ms.
        self.websocket_handler.set_nodelay(True)
        return super().connect()


class WidgetsOnly(QuickConnection):
    """A connection for public pages, which passes widget messages and drops all others."""

    def handle_incoming_message(self, incoming_msg: Any) -> None:
        if self.subprotocol != _PROTOCOL:  # every page of ours speaks it
            self.websocket_handler.close()
            return
        channel, parts = deserialize_msg_from_ws_v1(incoming_msg)
        kind = self.get_part("header", None, parts)["msg_type"]
        target = kind == "comm_open" and self.get_part("content", None, parts).get("target_name")
        if channel == "shell" and (kind in _FROM_PAGE or target == _CONTROL):
            super().handle_incoming_message(incoming_msg)

    def handle_outgoing_message(self, stream: str, outgoing_msg: list[Any]) -> None:
        parts = self.session.feed_identities(outgoing_msg)[1][1:]
        kind = self.get_part("header", None, parts)["msg_type"]
        if kind in _TO_PAGE:
            super().handle_outgoing_message(stream, outgoing_msg)
        elif kind in _FOR_THE_LOG:  # tracebacks and warnings, with the server's paths in them
            self.log.warning("%s", self.get_part("content", None, parts)[_FOR_THE_LOG[kind]])
