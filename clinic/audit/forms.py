import json
from datetime import datetime, time
from typing import Any

from django import forms
from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IContains
from django.utils import timezone
from django.utils.text import capfirst

from clinic.accounts.models import User
from clinic.audit.names import kind_of
from clinic.audit.selection import Trail

SITE = "site"


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"})

    def validate(self, value: Any) -> None:
        if value and not 1900 <= value.year < 3000:
            raise forms.ValidationError("Check the year.")


class SearchForm(forms.Form):
    """It offers only the people and kinds that occur in its trail."""

    words = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)
    person = forms.ChoiceField(required=False)
    record = forms.ChoiceField(required=False, label="Kind of record")
    event = forms.ChoiceField(required=False, label="Kind of event")
    first_day = DayField(required=False, label="From")
    last_day = DayField(required=False, label="To")

    def __init__(self, data: Any, trail: Trail) -> None:
        super().__init__(data, label_suffix="")
        self.trail, varieties = trail, trail.varieties()
        people = User.objects.filter(pk__in={actor for *_, actor in varieties})
        self._offer("person", "Anyone", {SITE: "The site"} | {str(user.pk): str(user) for user in people})
        self._offer("record", "Any", {record_type: capfirst(kind_of(record_type)) for record_type, *_ in varieties})
        self._offer("event", "Any", {verb: capfirst(verb) for _, verb, _ in varieties})

    def _offer(self, name: str, unset: str, labels: dict[str, str]) -> None:
        field: Any = self.fields[name]
        field.choices = [("", unset), *sorted(labels.items(), key=lambda choice: choice[1].casefold())]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", "This is before the first day.")

    def found(self) -> Trail:
        """Nothing, if the search cannot be read."""
        if not self.is_valid():
            return Trail(())
        asked = self.cleaned_data
        conditions = [_has_word(word) for word in asked["words"].split()]
        if person := asked["person"]:
            conditions.append(Q(actor=None if person == SITE else int(person)))
        for name, column in (("record", "record_type"), ("event", "verb")):
            if asked[name]:
                conditions.append(Q(**{column: asked[name]}))
        for name, bound, clock in (("first_day", "at__gte", time.min), ("last_day", "at__lte", time.max)):
            if asked[name]:
                conditions.append(Q(**{bound: timezone.make_aware(datetime.combine(asked[name], clock))}))
        return self.trail.matching(Q(*conditions))

    def in_words(self) -> str:
        told = []
        for name, value in self.cleaned_data.items():
            if value:
                told.append(f"{self[name].label}: {dict(getattr(self.fields[name], 'choices', ())).get(value, value)}")
        return "; ".join(told)


def _has_word(word: str) -> Q:
    # SQLite keeps JSON with everything outside ASCII escaped; PostgreSQL escapes only quotes and backslashes.
    spellings = {json.dumps(word, ensure_ascii=ascii_only)[1:-1] for ascii_only in (True, False)}
    in_values = [IContains(Cast(column, TextField()), each) for column in ("old", "new") for each in spellings]
    in_text = [(f"{column}__icontains", word) for column in ("record_label", "reason", "verb")]
    return Q(*in_text, *in_values, _connector=Q.OR)
