"""Why a request has no plan, and which changes give one."""
