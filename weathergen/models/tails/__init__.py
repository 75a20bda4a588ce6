"""Tails reshape a model's largest amounts so that these can pass the record's maximum."""
