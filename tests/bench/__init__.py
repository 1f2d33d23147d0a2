"""The benchmark behind `./dev bench`. See docs/development.md."""
