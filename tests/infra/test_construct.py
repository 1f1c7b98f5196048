import json


def test_a_team_can_put_two_stages_in_its_own_app_and_build_on_them(tmp_path):
    from aws_cdk import App, Environment, Stack, Stage
    from aws_cdk import aws_events as events

    from filewharf_infra import DeploymentSettings, Filewharf

    # Flags that `cdk init` sets, and that bear on functions and their roles.
    flags = [
        "aws-lambda:useCdkManagedLogGroup",
        "aws-iam:minimizePolicies",
        "core:checkSecretUsage",
    ]
    context = {"aws:cdk:bundling-stacks": [], **{f"@aws-cdk/{flag}": True for flag in flags}}
    stage = Stage(App(outdir=str(tmp_path), context=context), "Team")
    env = Environment(account="111122223333", region="eu-west-1")
    for name in ("dev", "live"):
        settings = DeploymentSettings(stage=name, apis=())
        files = Filewharf(stage, name, settings=settings, env=env)
    pattern = events.EventPattern(source=["filewharf"])
    events.Rule(
        Stack(stage, "Own", env=env), "R", event_bus=files.service.bus, event_pattern=pattern
    )

    stacks = {stack.stack_name: json.dumps(stack.template) for stack in stage.synth().stacks}
    ours = {
        f"filewharf-{name}-{part}" for name in ("dev", "live") for part in ("storage", "service")
    }
    assert stacks.keys() == ours | {"Team-Own"}
    assert "filewharf-live-service" in stacks["Team-Own"]
    assert "filewharf-dev" not in stacks["filewharf-live-service"]
