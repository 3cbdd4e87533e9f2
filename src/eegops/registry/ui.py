"""MLflow's UI, opening on training runs. `make ui` starts it as the MLflow app `eegops`.

MLflow opens on its pages for language models, and keeps the other choice in the browser alone. So a script in its page
makes that choice, unless the user has made one.
"""

from typing import Any

_SCRIPT = """<script>
localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
</script>"""


def _with_script(response: Any) -> Any:
    from flask import request

    if request.path == "/" and response.status_code == 200:
        response.direct_passthrough = False
        response.set_data(response.get_data().replace(b"<head>", b"<head>" + _SCRIPT.encode(), 1))
        response.cache_control.no_store = True
    return response


def create_app() -> Any:
    """MLflow's own server, with that script."""
    from mlflow.server import app
    from mlflow.server.fastapi_app import create_fastapi_app

    app.after_request(_with_script)
    return create_fastapi_app(app)
