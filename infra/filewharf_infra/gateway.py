"""The HTTP API. Each route is made in the stack of the function that answers it."""

import json
import re
import zlib
from collections.abc import Iterable

from aws_cdk import Aws, CfnOutput
from aws_cdk import aws_apigatewayv2 as apigateway
from aws_cdk import aws_iam as iam
from aws_cdk import aws_lambda as lambda_
from constructs import Construct

from filewharf.plumbing.endpoint import EXPOSED_HEADERS, METHODS, Endpoint
from filewharf_infra.lambdas import own_log_group
from filewharf_infra.settings import DeploymentSettings
from filewharf_infra.waivers import waive

MAX_ROUTES = 300

# The route and never the path or query, which can hold tokens.
_ACCESS_LOG = {
    "request_id": "$context.requestId",
    "time": "$context.requestTime",
    "address": "$context.identity.sourceIp",
    "route": "$context.routeKey",
    "status": "$context.status",
    "bytes": "$context.responseLength",
    "duration_ms": "$context.responseLatency",
    "gateway_error": "$context.error.responseType",
    "lambda_status": "$context.integration.integrationStatus",
}
_ROUTE_KEY = re.compile(r"[A-Z]+ (/|(/([\w.:-]+|\{\w+\}))*(/\{\w+\+\})?(?<! ))", re.ASCII)


class Gateway(Construct):
    def __init__(self, scope: Construct, name: str, settings: DeploymentSettings) -> None:
        super().__init__(scope, name)
        origins = settings.allowed_origins
        self.api = apigateway.CfnApi(
            self,
            "Api",
            name=settings.name,
            protocol_type="HTTP",
            cors_configuration=apigateway.CfnApi.CorsProperty(
                allow_origins=["*"] if "*" in origins else list(origins),
                allow_methods=[*METHODS, "HEAD"],
                # The wildcard stands for every header but this one.
                allow_headers=["*", "authorization"],
                expose_headers=list(EXPOSED_HEADERS),
                max_age=3600,
            ),
        )
        stage = self._stage(settings)
        self.url: str = self.api.attr_api_endpoint
        if settings.domain:
            self._map_domain(settings.domain, settings.certificate_arn, stage)
            self.url = f"https://{settings.domain}"

    def route(self, stack: Construct, endpoint: Endpoint, function: lambda_.Function) -> None:
        api = f"arn:{Aws.PARTITION}:execute-api:{Aws.REGION}:{Aws.ACCOUNT_ID}:{self.api.ref}"
        gateway = iam.ServicePrincipal("apigateway.amazonaws.com")
        function.add_permission("Gateway", principal=gateway, source_arn=f"{api}/*")
        integration = apigateway.CfnIntegration(
            function,
            "Integration",
            api_id=self.api.ref,
            integration_type="AWS_PROXY",
            integration_uri=function.function_arn,
            payload_format_version="2.0",
        )
        for key in endpoint.routes:
            # Named by its shape alone, so that a route that moves to another function is updated.
            # Its replacement could not be created while it still exists.
            route = apigateway.CfnRoute(
                stack,
                f"{_shape(key).replace('/', ' ')} {zlib.crc32(_shape(key).encode()):08x}",
                api_id=self.api.ref,
                route_key=key,
                target=f"integrations/{integration.ref}",
            )
            waive(route, "APIG4", "The function checks the key or proof, and answers as its API")

    def _stage(self, settings: DeploymentSettings) -> apigateway.CfnStage:
        return apigateway.CfnStage(
            self,
            "Stage",
            api_id=self.api.ref,
            stage_name="$default",
            auto_deploy=True,
            access_log_settings=apigateway.CfnStage.AccessLogSettingsProperty(
                destination_arn=own_log_group(self, "access", settings).attr_arn,
                format=json.dumps(_ACCESS_LOG),
            ),
            default_route_settings=apigateway.CfnStage.RouteSettingsProperty(
                throttling_rate_limit=settings.throttle_per_second,
                throttling_burst_limit=settings.throttle_burst,
            ),
        )

    def _map_domain(self, name: str, certificate: str | None, stage: apigateway.CfnStage) -> None:
        configuration = apigateway.CfnDomainName.DomainNameConfigurationProperty(
            certificate_arn=certificate, endpoint_type="REGIONAL", security_policy="TLS_1_2"
        )
        domain = apigateway.CfnDomainName(
            self, "Domain", domain_name=name, domain_name_configurations=[configuration]
        )
        apigateway.CfnApiMapping(
            self, "Mapping", api_id=self.api.ref, domain_name=domain.ref, stage=stage.ref
        )
        CfnOutput(
            self,
            "DomainTarget",
            key="DomainTarget",
            value=domain.attr_regional_domain_name,
            description=f"Point {name} here in DNS",
        )


def check_routes(endpoints: Iterable[Endpoint]) -> None:
    """Refuse now what API Gateway would refuse halfway through a deployment."""
    taken: dict[str, str] = {}
    for endpoint in endpoints:
        for key in endpoint.routes:
            if not _ROUTE_KEY.fullmatch(key):
                raise ValueError(f"{endpoint.name}: API Gateway has no route like {key!r}")
            if _shape(key) in taken:
                raise ValueError(f"{endpoint.name}: {taken[_shape(key)]} already answers {key!r}")
            taken[_shape(key)] = endpoint.name
    if len(taken) > MAX_ROUTES:
        raise ValueError(f"{len(taken)} routes are declared, and an HTTP API takes {MAX_ROUTES}")


def _shape(route_key: str) -> str:
    return re.sub(r"\{\w+", "{", route_key)
