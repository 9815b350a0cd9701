import logging

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class AccountsConfig(AppConfig):
    name = "clinic.accounts"

    def ready(self) -> None:
        from clinic.accounts.sessions import start_idle_clock

        user_logged_in.connect(start_idle_clock)
        logging.captureWarnings(True)  # They quote data too, and would not pass through the scrubbing formatter.
