"""The times of contacts: their units, zones, ends and repeats."""

from datetime import UTC, datetime, timedelta

import pytest
from reading import read, warned

import epitui

START = datetime(2024, 3, 1, 23, 0, tzinfo=UTC)


def timed(*cells, header="time"):
    rows = [f"n{row},n{row + 1},{cell}" for row, cell in enumerate(cells)]
    return "\n".join([f"from,to,{header}", *rows]) + "\n"


def hours(network):
    """Return the hours at which each contact begins and ends."""
    timeline = network.timeline
    spells = zip(timeline.begins * 24, timeline.ends * 24, strict=True)
    return sorted((round(begin, 6), round(end, 6)) for begin, end in spells)


@pytest.mark.parametrize(
    "spell",
    [
        *(lambda time, k=k: int(time.timestamp()) * 10**k for k in (0, 3, 6, 9)),
        *(
            lambda time, style=style: time.strftime(style)
            for style in (
                "%Y%m%d%H%M%S",
                "%Y%m%d%H%M",
                "%Y%m%d%H",
                "%Y%m%dT%H%M%SZ",
                "%Y%m%d %H:%M",
            )
        ),
    ],
)
def test_every_way_to_count_the_same_hours_gives_them(spell):
    network = read(timed(*(spell(START + timedelta(hours=n)) for n in (0, 1, 5))), time="time")
    assert (hours(network), warned(network)) == ([(0, 1), (1, 2), (5, 6)], "")


@pytest.mark.parametrize(
    ("name", "cells", "unit"),
    [
        ("date", [45352, 45353, 45354], "day"),
        ("Day", [1, 2, 3], "day"),
        ("time_min", [0, 1440, 2880], "minute"),
        ("t_ms", [0, 86_400_000, 172_800_000], "millisecond"),
    ],
)
def test_a_columns_name_settles_its_unit(name, cells, unit):
    content = timed(*cells, header=name)
    assert hours(read(content, time=name)) == [(0, 24), (24, 48), (48, 72)]
    assert hours(read(content, time=name, time_unit=unit)) == hours(read(content, time=name))


def test_small_numbers_are_asked_about_but_a_sensors_seconds_are_not():
    with pytest.raises(epitui.InputError, match="time_unit=day"):
        read(timed(45352.5, 45353, 45900), time="time")
    assert warned(read(timed(31220, 31240, 32000), time="time")) == ""
    assert warned(read(timed(0, 1, 90_000), time="time")) == ""


def test_lengths_in_minutes_beside_dates_are_minutes():
    content = timed("2024-03-01 08:00,30", header="time,duration_min")
    options = {"time": "time", "duration": "duration_min"}
    assert hours(read(content, **options)) == [(0, 0.5)]


def test_a_time_far_from_all_others_is_asked_about():
    cells = [f"2024-03-{1 + n % 9:02}" for n in range(99)]
    with pytest.raises(epitui.InputError, match="line 101"):
        read(timed(*cells, "2042-03-01"), time="time")


@pytest.mark.parametrize(
    ("header", "cells", "options", "days"),
    [
        ("start,end", ["03/04/2024,03/15/2024", "03/05/2024,03/16/2024"], {"end": "end"}, 12),
        ("start,end", ["13/03/2024,01/04/2024", "14/03/2024,02/04/2024"], {"end": "end"}, 20),
        ("start,entered", ["03/04/2024,03/15/2024", "03/05/2024,03/16/2024"], {}, 2),
    ],
)
def test_a_file_has_one_order_of_day_and_month(header, cells, options, days):
    assert read(timed(*cells, header=header), time="start", **options).timeline.span == days


def test_two_columns_of_one_date_each_can_still_be_ambiguous():
    with pytest.raises(epitui.InputError, match="date_order"):
        read(timed("03/04/2024,03/05/2024", header="start,end"), time="start", end="end")


@pytest.mark.parametrize(
    "cells",
    [
        "2024-03-01T01:00+09:00,03:00",
        "2024-03-01T21:00-05:00,2024-03-01 23:00",
        "2024-03-01T21:00-05:00,2024-03-02T04:00Z",
        "2024-03-01 23:00,01:00",
    ],
)
def test_an_end_takes_what_it_lacks_from_its_start(cells):
    network = read(timed(cells, header="start,end"), time="start", end="end")
    assert hours(network) == [(0, 2)]
    assert ("next day" in " ".join(network.notes)) == cells.endswith("01:00")


@pytest.mark.parametrize("mark", ["", "NA", "Inf", "ongoing", "9999-12-31"])
def test_an_open_end_lasts_to_the_last_moment_with_a_note(mark):
    cells = [f"2024-03-01,{mark}", f"2024-03-02,{mark}", "2024-03-02,2024-03-04"]
    network = read(timed(*cells, header="start,end"), time="start", end="end")
    assert hours(network) == [(0, 72), (24, 72), (24, 72)]
    assert "no end for 2 contacts" in " ".join(network.notes)


def test_a_mistyped_end_is_not_an_open_one():
    with pytest.raises(epitui.InputError, match="line 3 has '1O'"):
        content = timed("0,NA", "1,1O", "2,3", header="start,end")
        read(content, time="start", end="end", time_unit="day")


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("time", ["09:00-12:00", "13:00-13:30"], [(0, 3), (4, 4.5)]),
        ("time", ["9:00 – 10:00", "11:00 am to 1:00 pm"], [(0, 1), (2, 4)]),
        ("time", ["2024-03-01 08:00-09:00", "2024-03-01 09:00-11:00"], [(0, 1), (1, 3)]),
        ("time,slot", ["2024-03-01,22:00-06:00", "2024-03-02,14:00-22:00"], [(0, 8), (16, 24)]),
        # These are zones.
        ("time", ["2024-03-01 09:00-05:00", "2024-03-01 09:00-07:00"], [(0, 2), (2, 4)]),
        ("time", ["2024-03-01T01:00-05:00", "2024-03-01T02:00-05:00"], [(0, 1), (1, 2)]),
    ],
)
def test_a_slot_gives_its_start_and_its_end(header, cells, expected):
    assert hours(read(timed(*cells, header=header), time="time")) == expected


def test_counted_rows_add_up_while_they_last():
    content = "from,to,start,end\na,b,0,3\na,b,0,1\na,b,0,2\n"
    network = read(content, time="start", end="end", time_unit="day", weight="count")
    assert network.timeline.weights.tolist() == [3, 2, 1]


def test_weights_that_are_not_added_are_asked_about():
    content = "from,to,t,n\na,b,0,5\na,b,0,2\n"
    with pytest.raises(epitui.InputError, match="the pair and the time of 1 row"):
        read(content, time="t", time_unit="day", weight="n")


def gexf(edge, spells=""):
    values = "".join(
        f'<attvalue for="weight" start="{start}" end="{end}" value="{value}"/>'
        for start, end, value in ((0, 2, 9), (2, 10, 1))
    )
    return (
        '<gexf><graph><attributes class="edge"><attribute id="weight" title="Weight"/></attributes>'
        f'<nodes><node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b" {edge}>'
        f"<attvalues>{values}</attvalues>{spells}</edge></edges></graph></gexf>"
    )


@pytest.mark.parametrize(
    ("content", "days", "weights"),
    [
        (gexf(""), [2, 8], [9, 1]),
        (gexf('start="1" end="12" weight="4"'), [1, 8, 2], [9, 1, 4]),
        (
            gexf("", '<spells><spell start="0" end="3"/><spell start="5" end="6"/></spells>'),
            [2, 1, 1],
            [9, 1, 1],
        ),
    ],
)
def test_a_gexf_weight_holds_for_its_own_time(content, days, weights):
    timeline = read(content, time="auto", time_unit="day", weight="auto").timeline
    assert (timeline.ends - timeline.begins).tolist() == days
    assert timeline.weights.tolist() == weights
    assert "changes in time" in " ".join(read(content, weight="auto").notes)


@pytest.mark.parametrize(
    ("header", "row", "time"),
    [
        ("Date,Time in,Time out", "{day},{start},{end}", "Date"),
        ("Date,Time in,Time out", "{day},{start},{end}", "Time in"),
        ("Time in,Time out,Date", "{start},{end},{day}", "Time in"),
        ("Date,Ward,Time in,Time out", "{day},B,{start},{end}", "Time in"),
    ],
)
def test_times_of_day_find_their_dates(header, row, time):
    cells = [row.format(day=f"2024-03-0{n}", start="09:00", end=f"1{n}:00") for n in (1, 2)]
    network = read(timed(*cells, header=header), time=time, end="Time out")
    assert hours(network) == [(0, 2), (24, 27)]


@pytest.mark.parametrize(
    ("header", "cells", "finding"),
    [
        ("time", ["0900", "1400"], "times of day as 09:00"),
        ("time,day", ["09:00,1", "10:00,2"], "on one day"),
    ],
)
def test_times_that_may_mean_something_else_are_asked_about(header, cells, finding):
    with pytest.raises(epitui.InputError, match=finding):
        read(timed(*cells, header=header), time="time")


def test_a_year_of_two_digits_that_may_come_first_is_asked_about():
    content = timed("24-03-01", "24-03-05")
    with pytest.raises(epitui.InputError, match="date_order=year-first"):
        read(content, time="time")
    assert read(content, time="time", date_order="year-first").timeline.span == 8
    assert read(timed("24/03/21", "28/03/21"), time="time").timeline.span == 8


@pytest.mark.parametrize(
    "style",
    [
        "%d.%m.%Y",
        "%m/%d/%y",
        "%d %b %Y",
        "%A, %B %d, %Y",
        "%d%b%y",
        "%Y/%m/%d %I:%M %p",
        "%d-%m-%Y",
    ],
)
def test_every_spelling_of_dates_gives_the_same_days(style):
    cells = [f'"{(START + timedelta(days=n)).strftime(style)}"' for n in (0, 1, 40, 20)]
    assert hours(read(timed(*cells), time="time")) == [(0, 24), (24, 48), (480, 504), (960, 984)]


@pytest.mark.parametrize(
    ("header", "length"),
    [
        *((own, "2024-03-01 10:00") for own in ("time_in,time_out", "first_seen,last_seen")),
        *((own, "2024-03-01 10:00") for own in ("arrival,departure", "onset,offset")),
        *((own, "120") for own in ("time,length_min", "time,contact_minutes")),
    ],
)
def test_a_column_that_is_named_as_the_end_or_the_length_is_used(header, length):
    content = timed(f"2024-03-01 08:00,{length}", header=header)
    assert hours(read(content, time=header.split(",")[0])) == [(0, 2)]


def test_times_of_rows_that_are_no_contacts_are_refused():
    with pytest.raises(epitui.InputError, match="no row is a contact"):
        read("case,infector,date\n1,,\n2,,\n", time="date")
