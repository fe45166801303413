"""Tables that have a likely wrong reading. Each is read right, or the warning's flags read it right."""

import shlex
import tomllib
from fractions import Fraction

import pytest

from exactver.formats import load, load_allocation
from exactver.formats.recipes import Recipes
from exactver.model.errors import InputError
from exactver.model.instance import Instance

BASE = Instance({"Ana": "Art > Bio", "Bo": "Bio > Art"})
HALVES = {"Ana": {"Art": Fraction(1, 4), "Bio": Fraction(3, 4)}, "Bo": {"Bio": 1}}


def settings(text):
    """The values of the `--read` flags in a warning, or in one line of a refusal."""
    return tuple(shlex.split(text[text.index("--read") :].removesuffix("."))[1::2])


def warnings(notes):
    return [note for note in notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("Name,Preferred,Alternative\nAna,Art,Bio\nBo,Bio,Art\n", {}),
        ("Name,Ranking,Alternative\nAna,Art > Bio,Law\nBo,Bio > Art,Law\n", {}),
        ("Name,1st,2nd,Last year\nAna,Art,Bio,cancelled\nBo,Bio,Art,\n", {}),
        ("Student,Project,Preference\nAna,Art,1\nAna,Bio,2\nBo,Art,2\nBo,Bio,1\n", {}),
        ("Name,Ranking,GPA\nAna,Art > Bio,3.5\nBo,Bio > Art,2.5\n", {}),
        ('Name,Ranking,GPA\nAna,"Art, Bio",3.5\nBo,"Bio, Art",2.5\n', {}),
        ("Name,GPA,Answer\nAna,3.5,Art > Bio\nBo,2.5,Bio > Art\n", {}),
        ("Who \\ Project,Art,Bio\nAna,1,2\nBo,2,1\n", {"cells": "rank"}),
        ("Topic \\ Who,Ana,Bo\nArt,1,2\nBio,2,1\n", {"cells": "rank"}),
    ],
)
def test_the_plain_meaning_is_read_without_a_warning(table, flags, read, notes):
    assert read(table, **flags).preferences == BASE.preferences
    assert not warnings(notes)


@pytest.mark.parametrize("corner", ["Leerlingnummer", "番号", "ta_id"])
def test_numbered_objects_above_numbered_agents_are_headings(corner, read):
    found = read(f"{corner},1,2\n7,2,1\n8,1,2\n", cells="rank", supply="Project,Seats\n1,1\n2,1\n")
    assert found.preferences == Instance({"7": "2 > 1", "8": "1 > 2"}).preferences


def test_bids_count_before_a_persons_own_marks(read):
    table = "Student,Course,Utility,GPA\nAna,Art,yes,3.5\nAna,Bio,maybe,3.5\nBo,Art,maybe,2.5\nBo,Bio,yes,2.5\n"
    assert read(table) == BASE


def test_an_address_is_no_heading(read):
    assert list(read("ana1@example.org,Art\nbo2@example.org,Bio\n").agents) == ["ana1@example.org", "bo2@example.org"]


def test_a_grid_of_ticks_may_have_rating_in_its_corner(read):
    assert read("Rating,Art,Bio\nAna,x,\nBo,x,x\n") == Instance({"Ana": "Art", "Bo": "Art ~ Bio"})


@pytest.mark.parametrize("stray", ["load", "Kind of contract", "max students", "Paid"])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_column_with_another_kind_of_heading_is_doubted(stray, is_first, read, notes):
    rows = [["Mon 9", "Mon 11", "Tue 9", "Tue 11"], ["1", "3", "2", "3"], ["3", "1", "1", "2"], ["2", "2", "3", "1"]]
    rows = [[extra, *row] if is_first else [*row, extra] for extra, row in zip([stray, "2", "1", "3"], rows)]
    table = "".join(f"{name},{','.join(row)}\n" for name, row in zip(["Name", "Ana", "Bo", "Cy"], rows))
    read(table, cells="score")
    (warning,) = warnings(notes)
    assert read(table, cells="score", read=settings(warning)).objects == ("Mon 9", "Mon 11", "Tue 9", "Tue 11")


def test_a_flag_for_ranks_is_never_passed_over_in_silence(read, notes):
    table = "Name,Rooms [1],Rooms [2],Rooms [3]\nAna,2,3,1\nBo,1,2,3\n"
    read(table, cells="rank", supply="Room,Seats\n1,1\n2,1\n3,1\n")
    (warning,) = warnings(notes)
    assert read(table, read=settings(warning)).preferences["Ana"] == (("3",), ("1",), ("2",))


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        ("Name,Weight,Favorite,Good\nAna,1,Art,Bio;Law\nBo,,Bio,Art\n", {"cells": "score"}, "'Favorite' was not read"),
        ("Student,Project,Score\nAna,Art,1\nBo,Art,0\nCy,Bio,0\nDi,Bio,0\n", {}, "most lists are empty"),
        ("Name,Line 1,Line 2\nAna,a,b\nBo,c,d\nCy,e,f\nDi,g,h\n", {}, "no two agents rank the same"),
        ("Student,Project,Rank\nAna,Art;Bio,1\nAna,Law,2\n", {}, "look like no names"),
        ("Paid,Name,School,Utility\nyes,Ana,Art,0.9\nyes,Bo,Bio,0.9\n", {}, "'Paid' was read as the agents' names"),
        ("Name,Choice 1,Last resort\nAna,Art,Bio\nBo,Bio,Art\n", {}, "'Last resort' names objects too"),
        ("Name,Task,Preference\nAna,Art,5\nAna,Bio,1\nBo,Art,4\nBo,Bio,3\n", {}, "skip places"),
        ("7,1,2,3.4\n8,2,3,2.7\n9,3,1,2.6\n", {"cells": "choice"}, "column D names nothing"),
        ("Name,Choices\nAna,B1_B2\nBo,B1\nCy,B2\n", {}, "one name each: 'B1_B2'"),
        ("Name,1st\nAna,a; b\nBo,b; c\nCy,c; a\n", {}, "one name each"),
        ("Name,Gruppen,Art,Bio\nAna,,1,2\nBo,,2,1\n", {"cells": "score"}, "'Gruppen' is unlike"),
        ("Name,Veto,Art,Bio\nAna,1,1,2\nBo,2,2,1\n", {"cells": "rank"}, "'Veto' is unlike"),
        ("Name,Favourite,Nice\nAna,Art,Bio;Law\nBo,Bio,Art\nCy,Law,Art;Bio\n", {}, "'Nice' names objects too"),
        ("Name,1st\nAna,Art\nBo,Art\n", {"priorities": "Student,Test,GPA\nAna,90,2\nBo,80,3\n"}, "'Test' do not"),
    ],
)
def test_the_marks_of_a_wrong_reading_give_a_warning(table, flags, words, read, notes):
    read(table, **flags)
    assert any(words in warning for warning in warnings(notes))


def test_a_surveys_second_row_of_headings_is_no_agent(read):
    table = "Name,Rank the rooms,\n?,Art,Bio\nAna,1,2\nBo,2,1\n"
    with pytest.raises(InputError) as refusal:
        read(table, cells="rank")
    assert read(table, cells="rank", read=settings(str(refusal.value).split("\n")[-1])) == BASE


def test_the_offered_order_of_words_has_conflicts_out_and_the_poor_last(read):
    table = "Name,Art,Bio,Law\nAna,Conflict,Not keen,Not keen\nBo,Not keen,Keen,Keen\nCy,Keen,Keen,Conflict\n"
    with pytest.raises(InputError) as refusal:
        read(table)
    found = read(table, read=settings(str(refusal.value).split("\n")[1]))
    assert found.preferences == Instance({"Ana": "Bio ~ Law", "Bo": "Bio ~ Law > Art", "Cy": "Art ~ Bio"}).preferences


def test_lists_of_numbers_beside_a_number_offer_the_list(read):
    table = 'Team,Mark,Preferences\nA,8.5,"3, 1, 2"\nB,9.5,"2, 3, 1"\n'
    with pytest.raises(InputError) as refusal:
        read(table)
    assert read(table, read=settings(str(refusal.value).split("\n")[1])).preferences["A"] == (("3",), ("1",), ("2",))


@pytest.mark.parametrize("heading", ["Probability", "p", "Share", "Chance (%)"])
def test_amounts_may_come_first(heading, write):
    assert load_allocation(write(f"{heading},Student,Project\n25%,Ana,Art\n75%,Ana,Bio\n100%,Bo,Bio\n"), BASE) == HALVES


@pytest.mark.parametrize(
    ("table", "wanted"),
    [
        ("x,Student,Project\n1/4,Ana,Art\n3/4,Ana,Bio\n1,Bo,Bio\n", HALVES),
        ("Ana,A. Roy,Bio,Art\nBo,B. Li,Art,Bio\n", {"Ana": {"Art": 1}, "Bo": {"Bio": 1}}),
        ("Student,Project,Run\nAna,Art,a\nBo,Bio,a\nAna,Bio,b\nBo,Art,b\n", {"Ana": {"Art": 1}, "Bo": {"Bio": 1}}),
    ],
)
def test_an_unread_column_that_changes_an_allocation_is_named(table, wanted, write, notes):
    load_allocation(write(table), BASE, notes=notes)
    (warning,) = warnings(notes)
    assert load_allocation(write(table), BASE, read=settings(warning), notes=[]) == wanted


def test_named_columns_of_results_need_no_kind_of_cells(write):
    path = write("Pupil,Got,Wanted\nAna,Art,Bio\nBo,Bio,Art\n")
    found = load_allocation(path, BASE, read=["allocation.agent=Pupil", "allocation.columns=Got"], notes=[])
    assert found == {"Ana": {"Art": 1}, "Bo": {"Bio": 1}}


PEOPLE = "id,first_name,last_name,address1,address2,gender\n" + "".join(
    f"p{k},{name},Roy,{k} Oak Street,Flat {k},{gender}\n" for k, (name, gender) in enumerate(zip("ABCD", "FMFM"))
)
TARGETS = "category,name,min,max,min_flex,max_flex\ngender,F,1,2,0,2\ngender,M,0,1,0,2\n"


def test_a_panels_own_files_need_no_editing(read):
    with pytest.raises(InputError, match="--read ranking=OBJECT"):
        read(PEOPLE)
    found = read(PEOPLE, read="ranking=Panel", supply=2, quotas=[PEOPLE, TARGETS])
    assert found.preferences == dict.fromkeys(["A Roy", "B Roy", "C Roy", "D Roy"], (("Panel",),))
    limits = [(item["agents"], str(item["min"]), str(item["max"])) for item in found.to_document()["constraints"]]
    assert limits == [(["A Roy", "C Roy"], "1", "2"), (["B Roy", "D Roy"], "0", "1")]


@pytest.mark.parametrize("table", ["Name\nAna\nBo\n", "Wie,Gender\nAna,F\nBo,M\n"])
def test_one_ranking_for_all(table, read):
    assert read(table, read="ranking=Art > Bio") == Instance({"Ana": "Art > Bio", "Bo": "Art > Bio"})


@pytest.mark.parametrize("table", ["Ana\nBo\n", "Ana,F\nBo,M\n", "Ana,student\nBo,retired\n"])
def test_a_list_of_people_never_loses_its_first_to_the_headings(table, read):
    with pytest.raises(InputError, match="headings or an agent") as refusal:
        read(table, read="ranking=Art")
    assert read(table, read=("ranking=Art", *settings(str(refusal.value).split("\n")[-1]))).agents == ("Ana", "Bo")


def test_one_ranking_for_all_goes_with_no_columns(read):
    with pytest.raises(InputError, match="one 'ranking'"):
        read("Name,Choice 1\nAna,Art\n", read=("ranking=Art", "columns=Choice 1"))


def test_an_empty_cell_of_seats_is_refused_until_the_recipe_says_what_it_means(read):
    choices, seats = "Name,Choice 1,Choice 2\nAna,Art,Bio\n", "Project,Seats\nArt,2\nBio,\n"
    with pytest.raises(InputError, match="cell B3") as refusal:
        read(choices, supply=seats)
    found = [read(choices, supply=seats, read=settings(line)).supply for line in str(refusal.value).split("\n")[1:]]
    assert found == [{"Art": 2, "Bio": 0}, {"Art": 2, "Bio": 1}]
    with pytest.raises(InputError, match="OLD=NEW"):
        read(choices, supply=seats, read="supply.replace==0")


def test_a_limit_that_was_taken_back_gives_a_warning(read, notes):
    table, limits = "Name,1st,2nd\nAna,Art,Bio\n", ["Projects,Max,Status\nArt,1,open\nBio,1,Cancelled\n"]
    assert len(read(table, quotas=limits).constraints) == 2
    assert len(read(table, quotas=limits, read=settings(warnings(notes)[0])).constraints) == 1


def test_a_conflict_and_a_zero_for_one_pair_disagree(read):
    with pytest.raises(InputError, match="twice"):
        read("Reviewer,Paper,Score\nAna,Art,conflict\nAna,Art,0\nAna,Bio,2\n")


def test_a_list_may_be_split_at_spaces_by_name(read):
    assert read("Name,List\nAna,Art Bio\nBo,Bio Art\n", read=("cells=list", "split=space")) == BASE


def test_a_saved_recipe_keeps_a_title_out_beside_the_users_own_skip(write):
    path, recipes = write("Class 7a,,\nAna,Art,Bio\nBo,Bio,Art\n"), Recipes(read="skip=", lines=[])
    assert load(path, recipe=recipes) == BASE
    assert load(path, recipe=tomllib.loads(recipes.text()), notes=[]) == BASE


@pytest.mark.parametrize("heading", ["Score %", "Weight"])
def test_a_first_column_about_the_person_is_no_amount(heading, write):
    found = load_allocation(write(f"{heading},Student,Assigned\n80,Ana,Art\n60,Bo,Bio\n"), BASE, notes=[])
    assert found == {"Ana": {"Art": 1}, "Bo": {"Bio": 1}}


def test_the_named_column_of_results_is_the_one_that_is_read(write):
    found = load_allocation(write("Ana,Bio,Art\nBo,Art,Bio\n"), BASE, read="allocation.columns=#3", notes=[])
    assert found == {"Ana": {"Art": 1}, "Bo": {"Bio": 1}}


def test_what_is_cancelled_and_has_no_places_is_plain(read):
    table, limits = "Name,1st,2nd\nAna,Art,Bio\n", "Project,Max,Status\nArt,1,open\nBio,0,cancelled\n"
    assert read(table, supply=limits).supply == {"Art": 1, "Bio": 0}
    assert len(read(table, quotas=[limits]).constraints) == 2


def test_a_name_with_a_comma_beside_a_gpa_stays_one_name(read):
    assert read('Name,GPA,Choices\nAna,2.9,"Arts, crafts"\nBo,3.5,Law\n').objects == ("Arts, crafts", "Law")


def test_numbered_headings_may_be_the_objects_names_too(read):
    found = read("Name,Lab 1,Lab 2,Lab 3\nAna,Lab 2,Lab 3,Lab 1\n")
    assert found.preferences == Instance({"Ana": "Lab 2 > Lab 3 > Lab 1"}).preferences


def test_headings_that_others_choose_may_be_a_ranking(read):
    table = "Time,Ana,Lab 3,Lab 1,Lab 2\nTime,Bo,Lab 1,Lab 2,Lab 3\n"
    with pytest.raises(InputError, match="--read heading=none"):
        read(table)
    assert read(table, read=("heading=none", "agent=#2", "columns=#3..")).agents == ("Ana", "Bo")


def test_a_forms_grid_has_no_hidden_pairs(read):
    rows = "Ana,1,1,7\nBo,1,2,8\nCy,2,1,8\nDi,2,2,7\n"
    found = read("Name,Rate [Art],Rate [Bio],Rate [Law]\n" + rows, cells="score")
    assert found.preferences["Ana"] == (("Law",), ("Art", "Bio"))


def test_a_last_column_of_fillers_is_no_stray(read, notes):
    read("Ana,Art,Bio,-\nBo,Bio,Art,-\nCy,Art,Bio,-\n")
    assert not any("names nothing" in note for note in notes)


def test_a_lone_zero_is_no_sum(read):
    found = read("Name,Art,Bio\nAna,,0\nBo,,0\nCy,,0\nDi,0,\n", cells="rank")
    assert found.preferences == Instance({"Ana": "Bio", "Bo": "Bio", "Cy": "Bio", "Di": "Art"}).preferences


def test_a_former_place_read_as_the_result_gives_a_warning(write, notes):
    load_allocation(write("Name,Current school,Class\nAna,Art,7a\nBo,Bio,7b\n"), BASE, notes=notes)
    assert any("'Current school' was read as the result" in warning for warning in warnings(notes))


def test_a_word_for_no_preferences_is_no_object(read):
    assert read("Name,1st,2nd\nAna,Art,Bio\nBo,noprefs,\n") == Instance({"Ana": "Art > Bio", "Bo": []})


def test_a_comment_among_the_names_is_refused(read):
    with pytest.raises(InputError, match="'// late entries' may be no agent"):
        read("Name,1st,2nd\nAna,Art,Bio\n// late entries,Art,Bio\nBo,Bio,Art\n")


def test_numbers_without_known_headings_offer_the_first_row_as_headings(read):
    table = "Wie,7,8\nAna,1,2\nBo,2,1\n"
    with pytest.raises(InputError, match="--read heading=1"):
        read(table, cells="rank")
    assert read(table, cells="rank", read="heading=1") == Instance({"Ana": "7 > 8", "Bo": "8 > 7"})


@pytest.mark.parametrize("heading", ["Begeleider", "Host"])
def test_other_words_for_a_supervisor_group_the_limits(heading, read):
    found = read("Name,1st,2nd\nAna,Art,Bio\n", quotas=[f"Project,{heading},Max\nArt,Kim,1\nBio,Kim,1\n"])
    assert [item["objects"] for item in found.to_document()["constraints"]] == [["Art", "Bio"]]


def test_a_shared_order_takes_the_one_column_of_numbers(read):
    said = ("priorities.shared=true", "priorities.cells=score")
    found = read("Name,1st\nAna,Art\nBo,Art\n", priorities="Wie,Cijfer\nAna,6\nBo,8\n", read=said)
    assert found.priorities == {"Art": (("Bo",), ("Ana",))}


def test_a_new_column_beside_a_kept_sum_gives_a_warning(read, notes):
    read("Name,1st\nAna,Art\n", supply="Project,A,B,C\nArt,1,1,1\n", read=("supply.sum=A,B", "supply.ignore="))
    assert any("neither reads nor ignores 'C'" in warning for warning in warnings(notes))


@pytest.mark.parametrize("setting", ["grouped=true", "percent=Projects", "share=Projects"])
def test_a_key_for_quotas_without_effect_gives_a_warning(setting, read, notes):
    read("Name,1st\nAna,Art\n", quotas=["Projects,Max\nArt,1\n"], read=f"quotas.{setting}")
    assert any("has no effect" in warning for warning in warnings(notes))


def test_a_rule_for_repeats_has_no_effect_on_who_got_what(write, notes):
    load_allocation(write("Student,Assigned\nAna,Art\n"), BASE, read="allocation.repeated=last", notes=notes)
    assert any("'repeated' has no effect" in warning for warning in warnings(notes))
