"""Reads and writes the messages of every step, straight from and to their bytes.

rclpy builds a Python object for each message, field by field, which costs five times what the middleware does.
The bytes are those of any other node: plain little-endian CDR, laid out from the message's own definition.
"""

import importlib
import itertools
import struct
from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeAlias

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message

from air_sat_core.common.clock import from_stamp, to_stamp
from air_sat_nodes.ros.names import FRAME

Fields: TypeAlias = dict[str, Any]
"""By name, with `stamp_s` for the header. An array is bytes of numbers, a tuple of texts, or a list of `Fields`."""

_LITTLE_ENDIAN_CDR = b"\0\1\0\0"
_CODES = {"boolean": "?", "uint8": "B", "int32": "i", "uint32": "I", "double": "d"}
_COUNT = struct.Struct("<I")
_HEADER = {"sec": "int32", "nanosec": "uint32", "frame_id": "string"}


class _Part(Protocol):
    """Offsets count from the end of the four bytes that name the encoding, since alignment does."""

    def read(self, body: bytes, offset: int, fields: Fields) -> int: ...

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None: ...


class _Numbers:
    """Single numbers that follow each other. The padding between them depends on where they begin."""

    def __init__(self, kinds: Mapping[str, str]) -> None:
        self._names, self._layouts = tuple(kinds), []
        for start in range(8):
            layout = "<"
            for code in map(_CODES.__getitem__, kinds.values()):
                layout += "x" * (-(start + struct.calcsize(layout)) % struct.calcsize(code)) + code
            self._layouts.append(struct.Struct(layout))

    def read(self, body: bytes, offset: int, fields: Fields) -> int:
        layout = self._layouts[offset % 8]
        fields.update(zip(self._names, layout.unpack_from(body, offset), strict=True))
        return offset + layout.size

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None:
        body += self._layouts[len(body) % 8].pack(*map(fields.__getitem__, self._names))


class _Array:
    """A count, and then that many numbers."""

    def __init__(self, name: str, item_bytes: int) -> None:
        self._name, self._item_bytes = name, item_bytes

    def read(self, body: bytes, offset: int, fields: Fields) -> int:
        offset += -offset % 4 + 4
        if size := _COUNT.unpack_from(body, offset - 4)[0] * self._item_bytes:
            offset += -offset % self._item_bytes
        fields[self._name] = body[offset : offset + size]
        return offset + size

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None:
        items = fields[self._name]
        body += bytes(-len(body) % 4) + _COUNT.pack(len(items) // self._item_bytes)
        if items:
            body += bytes(-len(body) % self._item_bytes) + items


class _Text(_Array):
    """An array of UTF-8 bytes, the last of which is zero."""

    def read(self, body: bytes, offset: int, fields: Fields) -> int:
        offset = super().read(body, offset, fields)
        fields[self._name] = fields[self._name][:-1].decode(errors="replace")
        return offset

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None:
        super().write(body, {self._name: fields[self._name].encode() + b"\0"})


class _Texts:
    """A count, and then that many texts. Those of a fleet seldom change, so the last are kept with their bytes."""

    def __init__(self, name: str) -> None:
        self._name, self._text = name, _Text("text", 1)
        self._last: tuple[tuple[str, ...], bytes] = (), _COUNT.pack(0)

    def read(self, body: bytes, offset: int, fields: Fields) -> int:
        offset += -offset % 4
        if not body.startswith(self._last[1], offset):
            end, item, texts = offset + 4, {"text": ""}, []
            for _ in range(_COUNT.unpack_from(body, offset)[0]):
                end = self._text.read(body, end, item)
                texts.append(item["text"])
            if end > len(body):
                return end
            self._last = tuple(texts), body[offset:end]
        fields[self._name] = self._last[0]
        return offset + len(self._last[1])

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None:
        if (texts := tuple(fields[self._name])) != self._last[0]:
            data = bytearray(_COUNT.pack(len(texts)))
            for text in texts:
                self._text.write(data, {"text": text})
            self._last = texts, bytes(data)
        body += bytes(-len(body) % 4) + self._last[1]


class _Messages:
    """A count, and then that many messages."""

    def __init__(self, name: str, type_name: str) -> None:
        package, kind = type_name.split("/")
        self._name = name
        self._parts = _parts_of(getattr(importlib.import_module(f"{package}.msg"), kind).get_fields_and_field_types())

    def read(self, body: bytes, offset: int, fields: Fields) -> int:
        offset += -offset % 4 + 4
        fields[self._name] = items = []
        for _ in range(_COUNT.unpack_from(body, offset - 4)[0]):
            item: Fields = {}
            for part in self._parts:
                offset = part.read(body, offset, item)
            items.append(item)
        return offset

    def write(self, body: bytearray, fields: Mapping[str, Any]) -> None:
        body += bytes(-len(body) % 4) + _COUNT.pack(len(fields[self._name]))
        for item, part in itertools.product(fields[self._name], self._parts):
            part.write(body, item)


def _parts_of(kinds: Mapping[str, str]) -> list[_Part]:
    parts: list[_Part] = []
    for are_numbers, group in itertools.groupby(kinds.items(), lambda field: field[1] in _CODES):
        run = dict(group)
        parts += [_Numbers(run)] if are_numbers else map(_part_of, run, run.values())
    return parts


def _part_of(name: str, kind: str) -> _Part:
    if kind == "string":
        return _Text(name, 1)
    if (item := _item_of(kind)) == "string":
        return _Texts(name)
    return _Array(name, struct.calcsize(_CODES[item])) if item in _CODES else _Messages(name, item)


def _item_of(kind: str) -> str:
    return kind.removeprefix("sequence<").removesuffix(">")


class Codec:
    """For a message type that begins with a header."""

    def __init__(self, message_type: Any) -> None:
        self.message_type = message_type
        _, *kinds = message_type.get_fields_and_field_types().items()
        self.item_codes = {name: _CODES[_item_of(kind)] for name, kind in kinds if _item_of(kind) in _CODES}
        """Of each number or array of numbers, as `struct` and NumPy spell them."""
        self._parts = _parts_of(_HEADER | dict(kinds))

    def encode(self, fields: Fields) -> bytes:
        (seconds, nanoseconds), body = to_stamp(fields["stamp_s"]), bytearray()
        fields = {"sec": seconds, "nanosec": nanoseconds, "frame_id": FRAME, **fields}
        for part in self._parts:
            part.write(body, fields)
        return _LITTLE_ENDIAN_CDR + body

    def decode(self, data: bytes) -> Fields:
        """Or a `ValueError`, if it is not a message of this type."""
        fields: Fields = {}
        try:
            if data[:2] != _LITTLE_ENDIAN_CDR[:2]:  # The middleware knows the other encodings.
                data = serialize_message(deserialize_message(data, self.message_type))
            body, offset = data[4:], 0
            for part in self._parts:
                offset = part.read(body, offset, fields)
        except (struct.error, RuntimeError):
            offset, body = 1, b""
        if offset > len(body):
            raise ValueError(f"its {len(data)} bytes are not a {self.message_type.__name__}")
        fields["stamp_s"] = from_stamp(fields.pop("sec"), fields.pop("nanosec"))
        return fields

    def subscribe(self, node: Node, topic: str, callback: Callable[[Fields], object], profile: QoSProfile) -> Any:
        def receive(data: bytes) -> None:
            try:
                fields = self.decode(data)
            except ValueError as error:
                node.get_logger().warning(f"a message on {topic} is ignored: {error}", throttle_duration_sec=5.0)
            else:
                callback(fields)

        return node.create_subscription(self.message_type, topic, receive, profile, raw=True)
