"""Refuse every connection and name look-up that would leave this machine."""

import ipaddress
import os
import socket


def require_loopback(host):
    try:
        local = host in (None, "", "localhost") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        local = False
    if not local:
        raise OSError(f"tests may only reach loopback addresses, not {host!r}")


def _guarded(original):
    def connect(self, address):
        if self.family in (socket.AF_INET, socket.AF_INET6):
            require_loopback(address[0])
        return original(self, address)

    return connect


def _getaddrinfo(host, *args, original=socket.getaddrinfo, **kwargs):
    require_loopback(host)
    return original(host, *args, **kwargs)


def install():
    if socket.getaddrinfo is _getaddrinfo:
        return
    for name in "connect", "connect_ex":
        setattr(socket.socket, name, _guarded(getattr(socket.socket, name)))
    socket.getaddrinfo = _getaddrinfo
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        del os.environ[name]
