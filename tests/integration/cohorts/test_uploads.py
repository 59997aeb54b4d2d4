import pytest
from urllib3 import encode_multipart_formdata

from functions.api.routes.contacts import cohorts
from ringback.services.cohorts import add_cohort
from tests.simulation.desk import as_csv, numbers

A, B = numbers(2)
TWO_PHONES = "Home phone;Mobile;Name\r\n303 555 0100;303 555 0101;Zoë\r\n".encode("cp1252")
OPTIONS = {"default_region": "us", "phone_column": "Mobile", "encoding": "cp1252", "separator": ";"}


@pytest.fixture
def draft(desk):
    return desk.draft([A])


def upload(draft, body, content_type=None, query=""):
    headers = {"content-type": content_type} if content_type else {}
    return draft.world.api("POST", f"/api/v1/{draft.path}/upload{query}", body=body, headers=headers)


@pytest.mark.parametrize("way", ["query", "form", "presigned"])
def test_options_come_with_the_file_in_any_way(draft, world, way):
    if way == "query":
        query = "?" + "&".join(map("=".join, OPTIONS.items()))
        upload(draft, TWO_PHONES, "application/x-www-form-urlencoded", query)
    elif way == "form":
        upload(
            draft,
            *encode_multipart_formdata({"file": ("list; name=x.csv", TWO_PHONES), "sheet": "", **OPTIONS}),
        )
    else:
        world.files.post_form(draft.do("cohorts", replace=True, **OPTIONS)["upload"]["fields"], TWO_PHONES)
        world.run(10)
    assert {number: it["name"] for number, it in draft.calls().items()} == {B: "Zoë"}


FORM = "multipart/form-data; boundary=b"


@pytest.mark.parametrize(
    ("body", "content_type", "query", "field"),
    [
        (b"", None, "", "file"),
        (b"phone\nnone\n", "text/csv", "", "file"),
        (TWO_PHONES, None, "?default_region=US", "phone_column"),
        (TWO_PHONES, None, "?default_region=UK", "default_region"),
        (TWO_PHONES, None, "?encoding=%00", "encoding"),
        (TWO_PHONES, None, "?region=US", "region"),
        (b"--b--", "multipart/form-data", "", "body"),
        (b"--b--", "multipart/form-data; boundary*0=a; boundary*=b", "", "body"),
        (b"phone\n+13035550101\n", FORM, "", "body"),
        (b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\nphone\n+13035550101', FORM, "", "body"),
        (b"--b\r\n\xff\r\n\r\nx\r\n--b--", FORM, "", "body"),
        (b'--b\r\nContent-Disposition: form-data; name="list"\r\n\r\nx\r\n--b--', FORM, "", "file"),
    ],
)
def test_a_bad_upload_names_its_fault_and_the_list_stays(draft, body, content_type, query, field):
    reply = upload(draft, body, content_type, query)
    assert (reply.status, reply.json["error"]["fields"][0]["field"]) == (400, field)
    assert list(draft.calls()) == [A]


def test_an_upload_that_outlasts_the_request_is_a_202_to_poll(draft, world, monkeypatch):
    monkeypatch.setattr(add_cohort, "_IN_REQUEST_SECONDS", 0)
    reply = upload(draft, as_csv(numbers(1500, 1)))
    cohort = f"/cohorts/{reply.json['cohort_id']}"
    assert (reply.status, reply.json["status"], reply.json["uploaded"]) == (202, "processing", 1000)

    world.run_until(lambda: draft.get(cohort)["status"] == "completed", within=60)

    assert (draft.get(cohort)["uploaded"], draft.get()["stats"]["pending"]) == (1500, 1500)
    assert [it["uploaded"] for it in draft.get("/cohorts")["items"]] == [1500, 1]


def test_a_json_cohort_holds_up_to_a_thousand_and_skips_who_is_listed(draft, world):
    def add(count):
        contacts = [{"phone_number": number} for number in numbers(count)]
        return world.api("POST", f"/api/v1/{draft.path}/cohorts", json={"contacts": contacts})

    assert [add(0).status, add(1001).status] == [400, 400]
    assert add(1000).json.items() >= {"uploaded": 999, "skipped": 1, "total_rows": 1000}.items()


def test_refused_rows_wait_for_the_import_and_a_long_file_of_them_comes_from_the_bucket(
    draft, world, monkeypatch
):
    cohort = draft.do("cohorts")
    rejected = f"/api/v1/{draft.path}/cohorts/{cohort['cohort_id']}/rejected.csv"
    assert world.api("GET", rejected).status == 409
    world.files.post_form(cohort["upload"]["fields"], f"phone\n{B}\nnone\n".encode())
    world.run(10)
    inline = world.api("GET", rejected)

    monkeypatch.setattr(cohorts, "MAX_REPLY_BYTES", 10)

    assert world.files.download(world.api("GET", rejected).headers["location"]) == inline.body
    assert inline.body.splitlines()[1].startswith(b"3,none,")
