"""Config groups. Hydra needs this file to find them inside an installed package."""
