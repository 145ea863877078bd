"""The socket under every amplifier protocol."""

import math
import socket
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo, SourceUnavailable
from ssvep_speller.acquisition.sources.tcp.endpoint import Endpoint
from ssvep_speller.acquisition.sources.tcp.parser import Parser, ProtocolError
from ssvep_speller.core import lsl
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import SpellerError

_RECEIVE_BYTES = 1024**2
_SEND_SECONDS = 1.0
# One garbled message costs a reconnection. Another this soon is no accident.
_RELAPSE_SECONDS = 30.0


class TcpSource:
    """A `Source` that moves bytes between a socket and a parser."""

    def __init__(self, endpoint: Endpoint, parser: type[Parser], origin: Origin) -> None:
        self._endpoint = endpoint
        self._origin = origin
        self._parser = parser(endpoint)
        self._socket: socket.socket | None = None
        self._failure: SpellerError | None = None
        self._hung_up = False
        self._verified = False
        self._garbled_at = -math.inf

    def open(self, timeout: float) -> SourceInfo:
        """Connect, and wait for the first samples: they are the proof that the protocol is right."""
        self.close()
        deadline = lsl.now() + timeout
        parser = self._parser = self._parser.successor(self._hung_up)
        self._hung_up = False
        try:
            self._socket = socket.create_connection((self._endpoint.host, self._endpoint.port), max(timeout, 0.01))
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            raise SourceUnavailable(
                f"Cannot connect to {self._endpoint.place} ({getattr(error, 'strerror', None) or error}). "
                f"Check the host and port, and {parser.how_to_serve}."
            ) from error
        while not (self._failure or self._streaming) and (left := deadline - lsl.now()) > 0:
            self._exchange(left)
        if parser.info is None or not self._streaming or isinstance(self._failure, ProtocolError):
            self._hung_up = isinstance(self._failure, SourceUnavailable)
            failure = self._failure or SourceUnavailable(f"Connected to {self._endpoint.place}, but {parser.silence}")
            self.close()
            raise failure
        return replace(parser.info, origin=self._origin)

    def read(self, timeout: float) -> Chunk | None:
        """What has arrived. Samples from before a failure are delivered before it is raised."""
        if self._socket is None:
            raise SourceUnavailable(f"{self._endpoint.place} is not connected.")
        deadline = lsl.now() + timeout
        while not self._parser.chunks and self._failure is None:
            self._exchange(deadline - lsl.now())
            if lsl.now() >= deadline:
                break
        if self._parser.chunks:
            chunk = _take_joined(self._parser.chunks)
            if scale := self._endpoint.scale:
                with np.errstate(all="ignore"):
                    chunk = replace(chunk, samples=chunk.samples * np.float32(scale))
            return replace(chunk, provisional=not self._parser.verified, more=bool(self._parser.chunks))
        if isinstance(self._failure, ProtocolError) and self._verified:
            earlier, self._garbled_at = self._garbled_at, lsl.now()
            if self._garbled_at - earlier > _RELAPSE_SECONDS:
                self._failure = SourceUnavailable(str(self._failure))
        if self._failure is not None:
            raise self._failure
        return None

    def close(self) -> None:
        connection, self._socket, self._failure = self._socket, None, None
        if connection is not None:
            with connection, suppress(OSError):
                connection.setblocking(False)
                if self._parser.info is not None:
                    connection.send(self._parser.goodbye)
                # Closing with unread data resets the connection, and the goodbye may then be lost.
                connection.recv(_RECEIVE_BYTES)

    @property
    def _streaming(self) -> bool:
        return any(chunk.samples.size for chunk in self._parser.chunks)

    def _exchange(self, timeout: float) -> None:
        """Send what is due and parse what arrives within `timeout`. A failure is kept for the caller."""
        connection, parser, place = self._socket, self._parser, self._endpoint.place
        if connection is None:
            return
        try:
            if parser.outgoing:
                connection.settimeout(_SEND_SECONDS)
                connection.sendall(parser.outgoing)
                parser.outgoing.clear()
            connection.settimeout(max(timeout, 0))
            try:
                data = connection.recv(_RECEIVE_BYTES)
            except (TimeoutError, BlockingIOError):
                return
            if not data:
                raise ConnectionError("the server closed it")
            parser.feed(data, lsl.now())
            self._verified |= parser.verified and bool(parser.chunks)
        except OSError as error:
            self._failure = SourceUnavailable(
                f"The connection to {place} ended ({error.strerror or error}). "
                f"Check the protocol and port, and {parser.how_to_serve}."
            )
        except SpellerError as error:
            self._failure = type(error)(f"{place}: {error}")


def _take_joined(chunks: list[Chunk]) -> Chunk:
    """Remove and join the leading chunks that arrived together, since only the last sample was on time."""
    first, count = chunks[0], 1
    while count < len(chunks) and chunks[count].time == first.time and not chunks[count].lost:
        count += 1
    taken, chunks[:count] = chunks[:count], []
    if count == 1:
        return first
    triggers, offset, impedances = [], 0, None
    for chunk in taken:
        triggers += [(offset + index, code) for index, code in chunk.triggers]
        offset += chunk.samples.shape[1]
        impedances = impedances if chunk.impedances is None else chunk.impedances
    samples = np.concatenate([chunk.samples for chunk in taken], axis=1)
    note = " ".join(chunk.note for chunk in taken if chunk.note)
    repeated = sum(chunk.repeated for chunk in taken)
    return Chunk(samples, first.time, first.lost, tuple(sorted(triggers)), impedances, note, repeated=repeated)
