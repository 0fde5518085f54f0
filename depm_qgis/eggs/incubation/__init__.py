"""How a species' eggs develop with temperature: the models, their fits and their files."""
