"""Serial ports: which might be a station, and why one will not open."""

import errno
import sys

import serial
from serial.tools import list_ports

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy

# Every MicroPython board with an RP2040 or RP2350 has this identity, so only a handshake tells a station.
PICO_USB_ID = (0x2E8A, 0x0005)
BAUD_RATE = 115_200  # USB ignores it


def candidate_ports() -> list[str]:
    return sorted(port.device for port in list_ports.comports() if (port.vid, port.pid) == PICO_USB_ID)


def open_port(name: str, timeout_s: float) -> serial.Serial:
    try:
        port: serial.Serial = serial.serial_for_url(
            name, BAUD_RATE, timeout=timeout_s, write_timeout=2.0, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise SmolttrapError(*_why_not(name, error), code="port-unusable") from None
    return port


def _why_not(name: str, error: Exception) -> tuple[str, str]:
    code, text = getattr(error, "errno", None), str(error)
    # Windows says "access denied" of a port that is in use, and pyserial passes on only the words.
    if code in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in text):
        return f"{name} is busy.", "Close the program that is using it, then try again."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You are not allowed to use {name}.",
            "Join the group that owns it "
            "(`sudo usermod -aG dialout $USER` on most Linux systems) and log in again.",
        )
    search = Remedy("Check the cable and the name, or have every port tried.", "option", port=False)
    if code == errno.ENOENT or "FileNotFoundError" in text or "refused" in text:
        return f"There is no station at {name}.", search
    return f"{name} cannot be used as a serial port ({text}).", search
