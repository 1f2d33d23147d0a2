"""The benchmark behind `./dev bench`. See README.md."""
