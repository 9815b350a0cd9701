import environ

from clinic import paths

env = environ.Env()

HOME = paths.home()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
