-- MLflow and Optuna each keep an alembic_version table, so they cannot share a database.
CREATE DATABASE mlflow;
CREATE DATABASE optuna;
