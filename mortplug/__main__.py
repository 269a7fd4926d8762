"""`python -m mortplug` is the `mortplug` command."""

from mortplug._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
