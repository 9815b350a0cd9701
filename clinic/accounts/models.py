from django.contrib.auth.models import AbstractUser


class User(AbstractUser):
    """Rights come from study memberships. A superuser is a site administrator."""

    def __str__(self) -> str:
        return self.get_full_name() or self.username
