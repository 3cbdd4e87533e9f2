"""MLflow logging, model packaging, promotion and prediction."""
