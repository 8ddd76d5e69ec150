"""The pages, each a script that `dashboards.app` lists. They hold widgets and layout only."""
