"""What one request may bring."""

from estimation import limits as _limits

DATA_UPLOAD_MAX_MEMORY_SIZE = _limits.FORM_MB.most * _limits.MB
DATA_UPLOAD_MAX_NUMBER_FILES = _limits.UPLOAD_FILES.most
DATA_UPLOAD_MAX_NUMBER_FIELDS = _limits.FORM_FIELDS.most
