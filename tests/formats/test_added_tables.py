"""Tables of seats, capacities, priorities and quotas."""

import pytest

from exactver.model.errors import InputError
from exactver.model.instance import Instance

CHOICES = "Student,Choice 1,Choice 2\nAna,Art,Wet lab\nBo,Wet lab,Zoo\nCy,Zoo,Art\n"
BASE = Instance({"Ana": "Art > Wet lab", "Bo": "Wet lab > Zoo", "Cy": "Zoo > Art"})
NUMBERED = "student,choice 1,choice 2\n1,1,2\n2,2,1\n"
PEOPLE = "Student,Gender,Year\nAna,F,1\nBo,M,1\nCy,M,2\n"


def quota(name, **keys):
    return {"kind": "quota", "name": name, **keys}


@pytest.mark.parametrize(
    "table",
    [
        "Project,Seats\nArt,2\nWet lab,3\nZoo,0\n",
        "Art,2\nWet lab,3\nZoo,0\n",
        "Places;Name\n2,0; ART \n3,00;wet  lab\n0;Zoo\n",
        "Seats this term\n\nid,title,room,capacity\n1,Art,101,2\n2,Wet lab,102,3\n3,Zoo,103,0\n,Total,,5\n",
        "Aihe\tPaikat\nArt\t2.0\nWet lab\t3.0\nZoo\t0.0\n",
        "Art,Wet lab,Zoo\n2,3,0\n",
        ",Art,Wet lab,Zoo\nSeats,2,3,0\n",
        "Project,Art,Wet lab,Zoo\nSeats,2,3,0\n",
    ],
)
def test_seats(table, read):
    assert read(CHOICES, supply=table) == BASE.replace(supply={"Art": 2, "Wet lab": 3, "Zoo": 0})


def test_seats_may_add_an_object_or_leave_one_out(read, notes):
    assert read(CHOICES, supply="Project,Seats\nArt,2\nZoo,2\nLaw,4\n").supply == {
        "Art": 2,
        "Wet lab": 1,
        "Zoo": 2,
        "Law": 4,
    }
    assert any(note.startswith("Warning") and "'Wet lab'" in note for note in notes)


def test_numbers_and_tables_add_to_an_instance(read):
    text = '{"preferences": {"i": "a > b"}, "supply": 5, "constraints": [{"kind": "integral"}]}'
    instance = read(text, "i.json", supply="object,seats\nb,2\n", capacity="unlimited", quotas="objects,max\na b,1\n")
    assert (instance.supply, instance.capacity, len(instance.constraints)) == ({"a": 5, "b": 2}, {"i": 2}, 2)
    assert read(text, "i.json", supply="3").supply == {"a": 3, "b": 3}


def test_capacities(read):
    assert read(CHOICES, capacity="Student,Courses\nAna,2\nBo,unlimited\nCy,0\n").capacity == {
        "Ana": 2,
        "Bo": 3,
        "Cy": 0,
    }


@pytest.mark.parametrize(
    "table",
    [
        "Project,Priority 1,Priority 2,Priority 3\nArt,Cy,Ana ~ Bo\nWet lab,Ana,Bo,Cy\nZoo,Bo\n",
        "School,1,2,3\nArt,Cy,Ana ~ Bo\nWet lab,Ana,Bo,Cy\nZoo,Bo\n",
        "School,Student 1,Student 2,Student 3\nArt,Cy,Ana ~ Bo\nWet lab,Ana,Bo,Cy\nZoo,Bo\n",
        "Art,Cy,Ana ~ Bo\nWet lab,Ana,Bo,Cy\nZoo,Bo\n",
        "Art,Wet lab,Zoo\nCy,Ana,Bo\nAna ~ Bo,Bo,\n,Cy,\n",
        "object,priorities\nArt,Cy > Ana ~ Bo\nWet lab,Ana > Bo > Cy\nZoo,Bo\n",
        "object,agent,priority\nArt,Cy,1\nArt,Ana,2\nArt,Bo,2\nWet lab,Ana,1\nWet lab,Bo,2\nWet lab,Cy,3\nZoo,Bo,1\n",
        "student,school,points\nCy,Art,9\nAna,Art,2\nBo,Art,2\nAna,Wet lab,7\nBo,Wet lab,5\nCy,Wet lab,3\nBo,Zoo,1\n",
        "score,Art,Wet lab,Zoo\nAna,1,9,\nBo,1,8,1\nCy,2,7,0\n",
        "rank,Ana,Bo,Cy\nArt,2,2,1\nWet lab,1,2,3\nZoo,,1,\n",
    ],
)
def test_priorities(table, read):
    expected = {"Art": "Cy > Ana ~ Bo", "Wet lab": "Ana > Bo > Cy", "Zoo": "Bo"}
    assert read(CHOICES, priorities=table, stability="ex-ante") == BASE.replace(
        priorities=expected, stability="ex-ante"
    )


@pytest.mark.parametrize(
    "table", ["Student,GPA\nAna,3.1\nBo,3.9\nCy,3.1\n", "Name,Year,Rank\nAna,1,1\nBo,1,0\nCy,2,1\n"]
)
def test_one_order_for_every_object(table, read):
    assert read(CHOICES, priorities=table) == BASE.replace(priorities=dict.fromkeys(BASE.objects, "Bo > Ana ~ Cy"))


def test_each_grid_may_have_its_own_kind_of_cells(read):
    flags = {"priorities": ",x,y\na,10,30\nb,20,5\n", "cells": "rank"}
    assert read(",x,y\na,1,2\nb,2,1\n", **flags).priorities["x"] == (("a",), ("b",))
    assert read(",x,y\na,1,2\nb,2,1\n", **flags, priority_cells="score").priorities["x"] == (("b",), ("a",))


def test_the_corner_turns_a_grid_whose_sides_have_the_same_names(read):
    grid = ",1,2\n1,1,1\n2,2,2\n"
    assert read(NUMBERED, priorities="student" + grid, cells="rank").priorities["1"] == (("1",), ("2",))
    assert read(NUMBERED, priorities="project" + grid, cells="rank").priorities["1"] == (("1", "2"),)


LABS = [quota("Kim", objects=["Art", "Wet lab"], max=1), quota("Lee", objects=["Zoo"], max=2)]


@pytest.mark.parametrize(
    "tables",
    [
        ["name,objects,max\nKim,Art; Wet lab,1\nLee,Zoo,2\n"],
        ["Supervisor,Capacity,Projects\nKim,1,Art Wet lab\nLee,2,Zoo\n"],
        ["Project group,Projects,Max\nKim,Art|Wet lab,1\nLee,Zoo,2\n"],
        ["Quota,Projects,Capacity\nKim,Art|Wet lab,1\nLee,Zoo,2\n"],
        ["Supervisor,Limit,Projects\nKim,1,Art,Wet lab\nLee,2,Zoo\n"],
        ['Group;Members;Min;Max\nKim;"art, wet lab";;1,0\nLee;Zoo;-;2\n'],
        ["Supervisor,Project 1,Project 2,Maximum\nKim,Art,Wet lab,1\nLee,Zoo,,2\n"],
        ["Project,Supervisor,Limit\nArt,Kim,1\nWet lab,Kim,\nZoo,Lee,2\n"],
        ["Project,Supervisor\nArt,Kim\nWet lab,Kim\nZoo,Lee\n", "name,capacity\nKim,1\nLee,2\n"],
        ["Supervisor,Max students\nKim,1\nLee,2\n", "code,capacity,supervisor\nArt,1,Kim\nWet lab,1,Kim\nZoo,1,Lee\n"],
    ],
)
def test_quotas_on_objects(tables, read):
    assert read(CHOICES, quotas=tables) == BASE.replace(constraints=LABS)


@pytest.mark.parametrize(
    "tables",
    [
        ["name,agents,objects,min,max\nM,Bo Cy,each,50%,70%\n"],
        [PEOPLE, "Gender,Project,Min,Max\nm,each,50%,70%\n"],
        [PEOPLE, "name,agents,objects,min %,max %\nM,Gender=M,each project,50,70\n"],
        [PEOPLE, "group,object,at least,at most\nM,Art,1,1.4\nM,Wet lab,1,7/5\nM,Zoo,1,1.4\n"],
    ],
)
def test_quotas_on_a_group_at_each_object(tables, read):
    found = read(CHOICES, supply="2", quotas=tables).to_document()["constraints"]
    expected = [{"agents": ["Bo", "Cy"], "objects": [name], "min": "1", "max": "7/5"} for name in BASE.objects]
    assert [{key: item[key] for key in expected[0]} for item in found] == expected


def test_two_columns_pick_those_in_both_groups(read):
    (found,) = read(CHOICES, quotas=[PEOPLE, "Gender,Year,max\nM,1,0\n"]).constraints
    assert (found.agents, found.objects, found.max) == (("Bo",), None, 0)


def test_a_lecturer_may_share_a_students_name(read):
    found = read(CHOICES, quotas="Lecturer,Capacity,Projects\nAna,1,Art Zoo\n")
    assert found == BASE.replace(constraints=[quota("Ana", objects=["Art", "Zoo"], max=1)])


def test_shares(read):
    expected = {"kind": "share", "name": "men", "agents": ["Bo", "Cy"], "objects": ["Zoo"], "max": "3/5"}
    assert read(CHOICES, quotas="name,agents,objects,max share\nmen,Bo;Cy,Zoo,60%\n") == BASE.replace(
        constraints=[expected]
    )


def test_a_number_stands_for_the_name_that_ends_in_it_and_not_for_a_position(read):
    text = (
        "# ALTERNATIVE NAME 1: Project 0\n# ALTERNATIVE NAME 2: Project 1\n# ALTERNATIVE NAME 3: Project 2\n3: 1,2,3\n"
    )
    found = read(
        text, "bids.soc", quotas="Supervisor,Capacity,Projects\nSupervisor 0,0,1\nSupervisor 1,1,0 2\n"
    ).constraints
    assert [(item.objects, item.max) for item in found] == [(("Project 1",), 0), (("Project 0", "Project 2"), 1)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"supply": "Project,Seats\nArt,1.5\n"}, r"supply.csv: line 2 \(cell B2\): must be a whole number"),
        ({"supply": "Project,Seats\nArt,-1\n"}, "negative"),
        ({"supply": "Project,Seats\nArt,\nZoo,1\n"}, "cell B2"),
        ({"supply": "Project,Seats\nArt,1\nart,2\n"}, "lines 2 and 3"),
        ({"supply": "Project;Seats\nArt;1.000\n"}, "could be 1000 or a decimal"),
        ({"supply": "Project,Seats\nArt,1\nWet labs,2\n"}, "'Wet labs' where the preferences have 'Wet lab'"),
        ({"supply": "Project,Seats\nArt,1\nWet lob,2\n"}, "spell them alike"),
        ({"supply": "Project,Seats\nLaw,1\n"}, "names none of the objects"),
        ({"supply": "-1"}, "^--supply: must not be negative"),
        ({"capacity": "Project,Seats\nArt,1\n"}, "give this table as --supply"),
        ({"priorities": "Project,Priority 1\nArt,Anna\n"}, "cell B2.*did you mean 'Ana'"),
        ({"priorities": ",Art,Zoo\nAna,1,2\n"}, "--cells rank"),
        ({"quotas": "name,objects,max\nKim,Art;Zo,1\n"}, "cell B2.*did you mean 'Zoo'"),
        ({"quotas": "name,objects,max\nKim,Art,3-Feb\n"}, "cell C2.*is a date"),
        ({"quotas": "name,objects,max\nKim,Art,1\nKim,Zoo,2\n"}, "two different limits"),
        ({"quotas": "name,objects,max\nKim,Art,1\nTotal,,1\n"}, "a sum or a limit"),
        ({"quotas": "Gender,Project,max\nM,each,1\n"}, "no table says who has which 'Gender'"),
        ({"quotas": [PEOPLE, "Gender,Project,max\nmen,each,1\n"]}, "unknown value of 'Gender' 'men'"),
        ({"quotas": "name,capacity\nKim,1\n"}, "who is in each group"),
        ({"quotas": PEOPLE}, "no column 'min' or 'max'"),
        ({"quotas": [PEOPLE, "Gender,max\nM,1\nW,1\n"]}, "cell A3.*unknown value of 'Gender' 'W'"),
        ({"quotas": "Kim,Art,1\n"}, "needs a row of headings"),
    ],
)
def test_refusals(flags, message, read):
    with pytest.raises(InputError, match=message):
        read(CHOICES, **flags)


def test_with_numbers_on_both_sides_headings_must_decide(read):
    with pytest.raises(InputError, match="--supply"):
        read(NUMBERED, capacity="ProjectID,Capacity\n1,24\n2,8\n")
    with pytest.raises(InputError, match="agents or objects"):
        read(NUMBERED, priorities=",1,2\n1,1,1\n2,2,2\n", cells="rank")
    with pytest.raises(InputError, match="'agents' or 'objects'"):
        read(NUMBERED, quotas="name,members,max\nKim,1 2,1\n")
