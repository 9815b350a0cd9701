"""The table of protocols. A new protocol is one file and one entry here."""

from validation.protocols import aami_bhs, artery2010, bhs1993, esh_ip2010, ieee1708, iso81060_2, iso81060_3
from validation.protocols.protocol import Protocol

PROTOCOLS: dict[str, Protocol] = {
    module.PROTOCOL.key: module.PROTOCOL
    for module in (aami_bhs, iso81060_2, bhs1993, esh_ip2010, ieee1708, iso81060_3, artery2010)
}
DEFAULT_PROTOCOL = aami_bhs.PROTOCOL.key
