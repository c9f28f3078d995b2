# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes GNU Radio's messages into Python."""

from typing import Any, Callable, Optional

import pmt
from gnuradio import gr


class MessageSink(gr.basic_block):
    """Calls a function for each message. Its first error is kept for the main thread."""

    def __init__(self, handle: Callable[[Any], None]) -> None:
        super().__init__("message_sink", None, None)
        self._handle = handle
        self.error: Optional[OSError] = None
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message: Any) -> None:
        try:
            if not self.error:
                self._handle(message)
        except OSError as error:
            self.error = error

    def is_idle(self) -> bool:
        return bool(self.empty_p(pmt.intern("in")))

    def drain(self) -> None:
        """Handles what a stopped flowgraph left waiting."""
        while not self.is_idle():
            self.take(self.delete_head_nowait(pmt.intern("in")))


def numbers_in(message: Any) -> dict[str, float]:
    """The numbers of a dictionary, by name. Any other message has none."""
    numbers = {}
    while pmt.is_pair(message) and pmt.is_pair(entry := pmt.car(message)):
        key, value = pmt.car(entry), pmt.cdr(entry)
        if pmt.is_symbol(key) and (pmt.is_real(value) or pmt.is_integer(value)):
            numbers[pmt.symbol_to_string(key)] = pmt.to_double(value)
        message = pmt.cdr(message)
    return numbers
