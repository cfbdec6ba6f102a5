"""The portable engine: pure Python, and many times slower."""

import asyncio
from typing import Any

from pyasn1.error import PyAsn1Error
from pyasn1.type import univ
from pysnmp.error import PySnmpError
from pysnmp.hlapi.v3arch import asyncio as snmp
from pysnmp.proto import errind, rfc1905

from collector.config.snmp import SnmpSettings
from collector.sources.snmp.transport import BadAnswer, NoAnswer, Refused, Value, VarBind

_AUTH = {
    "md5": snmp.USM_AUTH_HMAC96_MD5,
    "sha": snmp.USM_AUTH_HMAC96_SHA,
    "sha224": snmp.USM_AUTH_HMAC128_SHA224,
    "sha256": snmp.USM_AUTH_HMAC192_SHA256,
    "sha384": snmp.USM_AUTH_HMAC256_SHA384,
    "sha512": snmp.USM_AUTH_HMAC384_SHA512,
}
_PRIV = {"des": snmp.USM_PRIV_CBC56_DES, "aes": snmp.USM_PRIV_CFB128_AES}


class PysnmpTransport:
    def __init__(self, address: str, settings: SnmpSettings) -> None:
        self._loop = asyncio.new_event_loop()
        # pysnmp raises from its receive callback on a malformed packet. The request then times out.
        self._loop.set_exception_handler(lambda loop, context: None)
        self._engine = snmp.SnmpEngine()
        self._credentials = _credentials(settings)
        kind: Any = snmp.Udp6TransportTarget if ":" in address else snmp.UdpTransportTarget
        target = kind.create((address, settings.port), timeout=settings.timeout, retries=0)
        self._target = self._loop.run_until_complete(target)
        self._loop.run_until_complete(self._loop.shutdown_default_executor())

    def bulk(self, after: str, repetitions: int, timeout_s: float) -> list[VarBind]:
        try:
            start = snmp.ObjectType(snmp.ObjectIdentity(after))
            request = snmp.bulk_cmd(
                *(self._engine, self._credentials, self._target, snmp.ContextData(), 0, repetitions, start),
                lookupMib=False,
            )
            failure, status, _, rows = self._loop.run_until_complete(asyncio.wait_for(request, timeout_s))
        except OSError:  # TimeoutError is one.
            raise NoAnswer from None
        except (PySnmpError, PyAsn1Error):
            raise BadAnswer("the answer could not be read") from None
        if isinstance(failure, errind.RequestTimedOut):
            raise NoAnswer
        if failure and isinstance(self._credentials, snmp.UsmUserData):
            raise Refused
        if failure or status:
            raise BadAnswer(f"the agent answered {failure or status.prettyPrint()}")
        return [(str(oid), _plain(value)) for oid, value in rows if not isinstance(value, rfc1905.EndOfMibView)]

    def close(self) -> None:
        async def wind_down() -> None:
            self._engine.close_dispatcher()
            await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()}, return_exceptions=True)

        self._loop.run_until_complete(wind_down())
        self._loop.close()


def _credentials(settings: SnmpSettings) -> Any:
    if settings.community is not None:
        return snmp.CommunityData("rfdrift", settings.community.get_secret_value().encode())
    assert settings.user and settings.auth_password and settings.priv_password
    return snmp.UsmUserData(
        settings.user.encode(),
        settings.auth_password.get_secret_value().encode(),
        settings.priv_password.get_secret_value().encode(),
        authProtocol=_AUTH[settings.auth_protocol],
        privProtocol=_PRIV[settings.priv_protocol],
    )


def _plain(value: Any) -> Value:
    if isinstance(value, univ.Integer):
        return int(value)
    is_text = isinstance(value, univ.OctetString) and not isinstance(value, univ.Null)
    return value.asOctets() if is_text else None
