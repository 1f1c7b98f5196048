"""One Lambda function, with a role and a log group that are its own."""

from collections.abc import Iterable, Mapping, Sequence

from aws_cdk import Duration, RemovalPolicy
from aws_cdk import aws_iam as iam
from aws_cdk import aws_lambda as lambda_
from aws_cdk import aws_logs as logs
from constructs import Construct

from filewharf.plumbing.function import Function
from filewharf_infra.access import Allow
from filewharf_infra.packaging import ARCHITECTURE, RUNTIME
from filewharf_infra.settings import DeploymentSettings
from filewharf_infra.waivers import waive, waive_wildcard


class Lambda(Construct):
    def __init__(
        self,
        scope: Construct,
        declared: Function,
        settings: DeploymentSettings,
        *,
        code: lambda_.Code,
        layers: Sequence[lambda_.ILayerVersion],
        allowed: Iterable[Allow],
        environment: Mapping[str, str],
        recursive: bool = False,
    ) -> None:
        super().__init__(scope, declared.name)
        log_group = own_log_group(self, declared.name, settings)
        logging = Allow("logs", "CreateLogStream PutLogEvents", [log_group.attr_arn])
        grants = [logging, *allowed]
        role = iam.Role(
            self,
            "Role",
            assumed_by=iam.ServicePrincipal("lambda.amazonaws.com"),
            description=f"{settings.name}: {declared.name}",
            inline_policies={"declared": iam.PolicyDocument(statements=statements(grants))},
        )
        waive_wildcards(role, grants)
        self.function = lambda_.Function(
            self,
            "Function",
            function_name=f"{settings.name}-{declared.name.replace('.', '-')}",
            description=declared.summary[:256],
            runtime=RUNTIME,
            architecture=ARCHITECTURE,
            code=code,
            handler=f"{declared.module}.handler",
            layers=list(layers),
            memory_size=declared.memory,
            timeout=Duration.seconds(declared.timeout),
            environment={**environment, "POWERTOOLS_SERVICE_NAME": settings.name},
            role=role,
            log_group=logs.LogGroup.from_log_group_name(self, "Destination", log_group.ref),
            recursive_loop=lambda_.RecursiveLoop.ALLOW if recursive else None,
        )
        waive(self.function, "L1", "The layers are built and tested for this version of Python")


def own_log_group(scope: Construct, name: str, settings: DeploymentSettings) -> logs.CfnLogGroup:
    group = logs.CfnLogGroup(
        scope,
        "Logs",
        log_group_name=f"/filewharf/{settings.stage}/{name}",
        retention_in_days=settings.log_retention_days,
    )
    # One that stayed behind would keep its name from the next deployment.
    group.apply_removal_policy(RemovalPolicy.DESTROY)
    return group


def statements(grants: Iterable[Allow]) -> list[iam.PolicyStatement]:
    return [
        iam.PolicyStatement(
            actions=[f"{grant.service}:{action}" for action in grant.actions.split()],
            resources=grant.resources,
            conditions=grant.conditions or None,
        )
        for grant in grants
    ]


def waive_wildcards(policy_holder: Construct, grants: Iterable[Allow]) -> None:
    reasons = {arn: grant.why_wild for grant in grants if grant.why_wild for arn in grant.resources}
    for arn, reason in reasons.items():
        waive_wildcard(policy_holder, arn, reason)
