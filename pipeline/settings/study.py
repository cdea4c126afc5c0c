"""The study that the settings describe."""

from dataclasses import replace

from model import DEFAULT_STUDY, Study
from pipeline.settings.fields import Settings


def study_of(settings: Settings) -> Study:
    return replace(DEFAULT_STUDY, variables=(*DEFAULT_STUDY.variables, *settings.extra))
