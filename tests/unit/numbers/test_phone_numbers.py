import random
import subprocess
import sys

import phonenumbers
import pytest

from ringback.domain.numbers.numbering_plans import plainly_callable
from ringback.domain.numbers.phone_numbers import BadNumber, check_region, mask, spelling_to_e164, to_e164


def in_script(zero):
    return "".join(chr(zero + int(digit)) for digit in "2025550143")


@pytest.mark.parametrize(
    "text",
    [
        *("+12025550143", "(202) 555-0143", "202.555.0143", "202/555/0143", "1-202-555-0143"),
        *("(+1) 202 555 0143", "0012025550143", "011 1 202 555 0143", " 2025550143\t"),
        *("2025550143.0", "2025550143,00", "+12025550143.0", "2,025,550,143", "2.025550143E+09"),
        *("'+12025550143", '="+12025550143"', "=+12025550143", "tel:+1-202-555-0143"),
        *("202-555-0143 (mobile)", "Cell: 202 555 0143", "202-555-0143 ext. 12", "202-555-0143x12"),
        *("\u202a+1 (202) 555\u20110143\u202c", "202\u00a0555\u20130143", "\uff0b1" + in_script(0xFF10)),
        *(in_script(0x660), in_script(0x6F0), in_script(0x966)),
    ],
)
def test_every_spelling_gives_the_same_number(text):
    assert to_e164(text, "US") == "+12025550143"


@pytest.mark.parametrize(
    ("text", "region", "number"),
    [
        ("09876543210", "IN", "+919876543210"),
        ("919876543210", "in", "+919876543210"),
        ("9198765432", "IN", "+919198765432"),
        ("0091-98765-43210", None, "+919876543210"),
        ("+44 (0)20 7946 0958", None, "+442079460958"),
        ("030/1234567", "DE", "+49301234567"),
        ("01.99.00.12.00", "FR", "+33199001200"),
        ("02 1234 5678", "IT", "+390212345678"),
        ("0011 1 202 555 0143", "AU", "+12025550143"),
        ("+1 555 555 0100", None, "+15555550100"),
        ("999-555-0199", "US", "+19995550199"),
    ],
)
def test_national_habits_are_understood(text, region, number):
    assert to_e164(text, region) == number


@pytest.mark.parametrize(
    ("text", "region", "reason"),
    [
        ("9.19877E+11", "IN", "lost digits"),
        ("9,19877E+11", "IN", "lost digits"),
        ("919877000000", "IN", "lost digits"),
        ("9.19877000000E+11", "IN", "lost digits"),
        ("202-555-0143 / 303-555-0178", "US", "more than one"),
        ("+12025550143 +13035550178", "US", "more than one"),
        ("030 123456/78", "DE", "more than one"),
        ("03/04/2026", "DE", "a date"),
        ("20255501.43", "US", "decimals"),
        ("442079460958", "DE", "could be"),
        ("442079460958", "US", "another country"),
        ("-697", "US", "negative"),
        ("#NAME?", "US", "spreadsheet error"),
        ("202-555-O143", "US", "letters"),
        ("202-555-014\u00b2", "US", "letters or signs"),
        ("310-1234", "US", "area code"),
        ("911", "US", "too few"),
        ("+1 911 555 0143", None, "not a valid"),
        ("+1 900 555 0143", None, "premium"),
        ("+999 1234567", None, "country code"),
        ("12025550143", None, "no country code"),
        ("", "US", "missing"),
    ],
)
def test_a_number_in_doubt_is_refused_with_its_reason(text, region, reason):
    with pytest.raises(BadNumber, match=reason):
        to_e164(text, region)


def test_the_do_not_call_list_takes_any_possible_number_but_no_damaged_one():
    assert spelling_to_e164("1 (900) 555-0143", "US") == "+19005550143"
    assert spelling_to_e164("+44 7700 900123", None) == "+447700900123"
    for text in ("555-0143", "1.20256E+10"):
        with pytest.raises(BadNumber):
            spelling_to_e164(text, "US")


def test_regions_are_checked():
    assert check_region(" in ") == "IN"
    with pytest.raises(ValueError, match="GB"):
        check_region("UK")


def test_masking_keeps_four_characters_and_loads_no_numbering_plan():
    assert (mask("+12025550143"), mask("911")) == ("********0143", "911")
    program = "import sys, ringback.domain.numbers.phone_numbers; sys.exit('phonenumbers' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def spellings_near_real_numbers(region, chance):
    plan = phonenumbers.PhoneMetadata.metadata_for_region(region)
    code, trunk = str(plan.country_code), plan.national_prefix or "0"
    for kind in (plan.fixed_line, plan.mobile, plan.premium_rate, plan.toll_free, plan.uan, plan.shared_cost):
        for _ in range(4 if kind and kind.example_number else 0):
            kept = kind.example_number[: chance.randint(0, len(kind.example_number))]
            length = len(kind.example_number) + chance.choice([-1, 0, 0, 0, 1])
            national = kept + "".join(chance.choices("0123456789", k=max(0, length - len(kept))))
            for prefix in ("", trunk, code, code + trunk, f"+{code}", f"+{code}{trunk}", f"00{code}"):
                yield prefix + national


def test_the_fast_path_agrees_with_the_library_in_every_region():
    chance = random.Random(7)
    accepted = 0
    for region in sorted(phonenumbers.SUPPORTED_REGIONS):
        for digits in spellings_near_real_numbers(region, chance):
            if number := plainly_callable(digits, region):
                accepted += 1
                parsed = phonenumbers.parse(digits, region)
                assert number == phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
                assert phonenumbers.is_valid_number(parsed), (digits, region)
                assert phonenumbers.number_type(parsed) != phonenumbers.PhoneNumberType.PREMIUM_RATE
    assert accepted > 4000
