"""The table of protocols. A new protocol is one file and one line here."""

from validation.protocols import aami_bhs
from validation.protocols.protocol import Protocol

PROTOCOLS: dict[str, Protocol] = {protocol.key: protocol for protocol in (aami_bhs.PROTOCOL,)}
DEFAULT_PROTOCOL = aami_bhs.PROTOCOL.key
