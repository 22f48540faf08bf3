"""The dialog that shows a file's first rows."""

from pathlib import Path

from driver import driven, opened


@driven
async def test_keys_mark_the_columns_and_enter_reads_them_so():
    Path("ward.txt").write_text("20 a b 3\n40 b c 1\n60 a b 2\n")
    Path("teams.txt").write_text("a x\nb x\nc y\n")
    async with opened("ward.txt", size=(80, 24)) as user:
        await user.sees("time?")
        await user.press("m", "u", "left", "w", "d", "f")
        await user.answer("teams.txt", "teams")
        await user.answer("file of groups: teams.txt")
        await user.sees("Contacts over time")
        summary = user.tab.result().summary
        assert (summary["span"] * 24, summary["total_weight"]) == (1, 6)
        assert "2 groups" in " ".join(user.tab.result().notes)
        await user.press("C")
        await user.sees("time unit: minute")
        await user.press("i", "enter")
        assert user.tab.result().summary["span"] is None


@driven
async def test_an_ambiguous_file_lands_there_and_not_in_an_error():
    Path("n.txt").write_text("21 a b\n40 c d\n60 e f\n")
    async with opened("sis.prevalence", "network.file=n.txt") as user:
        await user.sees("ambiguous which columns")
        await user.press("i", "enter")
        assert "Mark a column as the source" in user.screen
        await user.press("right", "s", "right", "t", "enter")
        assert user.tab.is_fresh
        assert user.tab.study.values["network.columns"] == ("2", "3")


@driven
async def test_a_doubtful_header_and_a_doubtful_date_are_asked_in_turn():
    Path("n.csv").write_text("who,whom\na,b\nb,c\nc,a\n")
    Path("dated.csv").write_text("from,to,date\na,b,01/02/24\nb,c,01/03/24\n")
    async with opened("n.csv") as user:
        await user.sees("may be a header or a link")
        await user.press("a", "enter")
        assert user.tab.result().summary["nodes"] == 5
    async with opened("dated.csv", "network.time=date") as user:
        await user.answer("Which date order", "month")
        assert user.tab.result().summary["span"] == 2


WARD = "t,i,j,role_i,role_j,duration\n" + "".join(
    f"{9000 * n},{n % 8},{(n + 1) % 8},{'np'[n % 2]},{'pn'[n % 2]},{20 + n}\n" for n in range(24)
)


@driven
async def test_one_key_accepts_all_that_is_proposed():
    Path("ward.csv").write_text(WARD)
    async with opened("ward.csv", size=(80, 24)) as user:
        await user.sees("Press y to open it with the time, the duration and the groups")
        await user.press("y")
        await user.sees("Contacts over time")
        values = user.tab.study.values
        chosen = [values[f"network.{role}"] for role in ("time", "duration", "groups", "weight")]
        assert chosen == ["t", "duration", "role_i,role_j", None]


@driven
async def test_marking_one_column_of_groups_marks_its_partner():
    Path("ward.csv").write_text(WARD)
    async with opened("ward.csv") as user:
        await user.sees("groups?")
        await user.press("left", "left", "g", "enter")
        assert user.tab.study.values["network.groups"] == "role_i,role_j"


@driven
async def test_an_id_in_two_columns_is_proposed_and_can_be_marked():
    rows = [f"{home},{a},{home},{a + 1}\n" for home in "PQR" for a in (1, 2, 3)]
    Path("homes.csv").write_text("h1,m1,h2,m2\n" + "".join(rows))
    async with opened("homes.csv") as user:
        await user.sees("two parts")
        await user.press("enter")
        assert user.tab.result().summary["nodes"] == 12
    async with opened("homes.csv", "network.columns=m1,m2") as user:
        await user.press("C")
        await user.sees("add to an id")
        await user.press("S", "right", "right", "T", "enter")
        assert user.tab.study.values["network.columns"] == ("h1+m1", "h2+m2")


ROSTER = "person,age,household,school\nann,41,h1,\nbob,9,h1,4b\ncy,9,h2,4b\ndee,70,h2,\n"


@driven
async def test_a_roster_opens_with_its_places_marked():
    Path("roster.csv").write_text(ROSTER)
    async with opened("roster.csv", size=(80, 24)) as user:
        await user.sees("Read as a roster")
        await user.press("enter")
        await user.sees("Sizes of places")
        assert user.tab.study.values["network.places"] == ("household", "school", "everyone")
        assert user.tab.result().summary["links"] == 3
        await user.press("C")
        await user.sees("a place for everyone: yes")
        await user.press("right", "right", "t", "enter")
        await user.until(lambda: user.tab.result().summary["nodes"] == 6)


@driven
async def test_keys_make_a_roster_of_columns_with_unknown_names():
    Path("farm.csv").write_text("from,to,pen\na,b,x\nb,c,x\nc,d,x\nd,a,y\n")
    async with opened("farm.csv", size=(80, 24)) as user:
        await user.sees("Read as an edge list")
        await user.press("left", "L", "enter")
        await user.sees("Links by layer")
        await user.press("C")
        await user.sees("Read as an edge list")
        await user.press("left", "p", "enter")
        await user.sees("Sizes of places")
        assert user.tab.result().summary["links"] == 3


@driven
async def test_one_key_opens_a_list_of_stays():
    Path("stays.csv").write_text(
        "patient,ward,admitted,discharged\na,north,2024-03-01,2024-03-06\n"
        "b,north,2024-03-04,2024-03-09\nc,north,2024-03-10,2024-03-12\n"
    )
    async with opened("stays.csv", size=(80, 24)) as user:
        await user.sees("the time and the end")
        await user.press("y")
        await user.sees("Contacts over time")
        assert user.tab.result().summary["links"] == 1


@driven
async def test_the_editor_checks_formulas_against_the_loaded_people():
    Path("roster.csv").write_text(ROSTER)
    words = ("network.outbreak", "network.file=roster.csv", "network.places=household")
    async with opened(*words, size=(80, 24)) as user:
        await user.press("M")
        await user.sees("Formulas can use node.age")
        await user.press(*"S -> R at node.aeg")
        await user.sees("did you mean 'age'")


@driven
async def test_households_that_start_again_in_each_village_can_be_kept_apart():
    Path("a.csv").write_text("id,village,household\na,P,1\nb,P,1\nc,Q,1\nd,Q,1\n")
    async with opened("a.csv", "network.places=household") as user:
        await user.answer("Which places")
        assert user.tab.result().summary["links"] == 2
