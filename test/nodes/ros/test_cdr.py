"""Our reading and writing of a step's messages, against rclpy's."""

from array import array

import pytest
from air_sat.msg import Alert, Remark
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

from air_sat_nodes.ros.bundles import COMMAND_BUNDLES
from air_sat_nodes.ros.step_messages import COMMANDS, FLEETS, REPORTS, STATES, TRAFFIC

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=9)
NUMBERS = {
    "double": ("d", st.floats(allow_nan=False)),
    "uint32": ("I", st.integers(0, 2**32 - 1)),
    "uint8": ("B", st.integers(0, 255)),
    "boolean": ("?", st.booleans()),
}
ALERTS = st.lists(st.fixed_dictionaries({"kind": TEXT, "other_address": NUMBERS["uint32"][1]}), max_size=2)
REMARK = st.fixed_dictionaries({"address": NUMBERS["uint32"][1], "alerts": ALERTS, "rows_json": TEXT})


def alerts_of(listed):
    return [Alert(**alert) for alert in listed]


def draw_both(data, message_type):
    """The same random message, as rclpy holds it and as we do."""
    message, fields = message_type(), {}
    for name, kind in message_type.get_fields_and_field_types().items():
        item = kind.removeprefix("sequence<").removesuffix(">")
        if name == "header":
            message.header.stamp.sec, message.header.stamp.nanosec = data.draw(st.integers(0, 10**6)), 250_000_000
            fields["stamp_s"] = message.header.stamp.sec + 0.25
            fields["frame_id"] = message.header.frame_id = data.draw(TEXT)
        elif item == "air_sat/Alert":
            fields[name] = data.draw(ALERTS)
            setattr(message, name, alerts_of(fields[name]))
        elif item == "air_sat/Remark":
            fields[name] = data.draw(st.lists(REMARK, max_size=2))
            setattr(message, name, [Remark(**one | {"alerts": alerts_of(one["alerts"])}) for one in fields[name]])
        elif kind == "sequence<string>":
            fields[name] = tuple(data.draw(st.lists(TEXT, max_size=3)))
            setattr(message, name, list(fields[name]))
        elif kind == "sequence<boolean>":
            setattr(message, name, data.draw(st.lists(st.booleans(), max_size=3)))
            fields[name] = bytes(getattr(message, name))
        elif item != kind:
            values = array(NUMBERS[item][0], data.draw(st.lists(NUMBERS[item][1], max_size=3)))
            fields[name] = values.tobytes()
            setattr(message, name, values)
        else:
            fields[name] = data.draw(TEXT if kind == "string" else NUMBERS[kind][1])
            setattr(message, name, fields[name])
    return message, fields


@pytest.mark.parametrize(
    "codec",
    [STATES, REPORTS, TRAFFIC, COMMANDS, FLEETS, COMMAND_BUNDLES],
    ids=lambda codec: codec.message_type.__name__,
)
@settings(max_examples=60, deadline=None)
@given(data=st.data())
def test_each_side_reads_what_the_other_wrote(codec, data):
    message, fields = draw_both(data, codec.message_type)
    assert codec.decode(serialize_message(message)) == fields
    assert deserialize_message(codec.encode(fields), codec.message_type) == message


def test_a_message_that_is_cut_short_is_refused():
    whole = serialize_message(COMMANDS.message_type(alerts=[Alert(kind="x")], intent_up_m=[1.0, 2.0]))
    for length in range(len(COMMANDS.encode(COMMANDS.decode(whole)))):  # rclpy leaves spare bytes at the end.
        with pytest.raises(ValueError, match="not a HeadingCommand"):
            COMMANDS.decode(whole[:length])


def test_a_big_endian_message_reads_as_a_little_endian_one():
    stamp, empty_text, true = b"\0\0\0\7" + bytes(4), b"\0\0\0\1" + bytes(4), b"\1" + bytes(7)
    one_and_a_half = b"\x3f\xf8" + bytes(6)
    numbers = one_and_a_half + true + one_and_a_half + bytes(16)
    fields = COMMANDS.decode(bytes(4) + stamp + empty_text * 2 + numbers + bytes(8) + empty_text + bytes(20))
    assert (fields["stamp_s"], fields["heading_rad"], fields["has_speed"], fields["speed_m_s"]) == (7, 1.5, True, 1.5)
