from django.db import migrations

from clinic.audit.triggers import install_triggers


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_initial")]

    operations = [migrations.RunPython(install_triggers)]
