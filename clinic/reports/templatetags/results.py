"""`{{ figure|printed }}` rounds a result's figure as its tables and its PDF do."""

from django import template

from validation.rounding import printed

register = template.Library()
register.filter("printed", printed)
