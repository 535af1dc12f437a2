"""Makes the calls that the AWS provider would for evaluated resources, and prints what the server then holds.

Usage: apply.py ENDPOINT RESOURCES.json
"""

import io
import json
import re
import sys
import zipfile

import boto3

endpoint, path = sys.argv[1:]
session = boto3.Session("testing", "testing", region_name="eu-west-1")
clients = {
    name: session.client(name, endpoint_url=endpoint) for name in ("apigatewayv2", "events", "iam", "lambda", "sqs")
}

# The API's names, where they are not the provider's in Pascal case.
RENAMED = {
    "api_key": "ApiKeyAuthParameters",
    "basic": "BasicAuthParameters",
    "oauth": "OAuthParameters",
    "oauth_http_parameters": "OAuthHttpParameters",
    "client_id": "ClientID",
    "body": "BodyParameters",
    "query_string": "QueryStringParameters",
    "identity_sources": "IdentitySource",
    "http_target": "HttpParameters",
    "target_id": "Id",
    "assume_role_policy": "AssumeRolePolicyDocument",
    "policy": "PolicyDocument",
}
MAPS = {"tags", "request_parameters", "request_templates", "header_parameters", "query_string_parameters"}
COMPUTED = {"id", "arn", "api_endpoint"}


def pascal(value):
    if isinstance(value, list):
        return [pascal(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "api_key" in value:
        value = {**value, "api_key": {f"api_key_{new}": value["api_key"][old] for new, old in (("name", "key"), ("value", "value"))}}
    return {
        RENAMED.get(key) or key.title().replace("_", ""): item if key in MAPS else pascal(item)
        for key, item in value.items()
    }


def check(value, shape, where):
    """boto3 checks names and types. This adds the lengths, patterns and enums of AWS's own model."""
    if shape.type_name == "structure":
        for key, item in value.items():
            check(item, shape.members[key], f"{where}.{key}")
    elif shape.type_name == "list":
        for item in value:
            check(item, shape.member, where)
    elif shape.type_name == "map":
        for key, item in value.items():
            check(key, shape.key, where)
            check(item, shape.value, where)
    elif shape.type_name in ("string", "integer"):
        rules = shape.metadata
        size = len(value) if shape.type_name == "string" else value
        assert size <= rules.get("max", size), f"{where} is too large"
        assert value in rules.get("enum", [value]), f"{where} cannot be {value}"
        assert "pattern" not in rules or re.fullmatch(rules["pattern"], value), f"{where} cannot be {value}"


def call(service, method, **args):
    client = clients[service]
    model = client.meta.service_model.operation_model(client.meta.method_to_api_mapping[method])
    answer = getattr(client, method)(**args)
    check(args, model.input_shape, method)
    return answer


def listed_tags(args):
    return {**args, "Tags": [{"Key": key, "Value": value} for key, value in args["Tags"].items()]} if "Tags" in args else args


def create_function(arn):
    code = io.BytesIO()
    with zipfile.ZipFile(code, "w") as archive:
        archive.writestr("index.py", "")
    name = arn.split(":")[-1]
    if any(known["FunctionName"] == name for known in clients["lambda"].list_functions()["Functions"]):
        return
    trust = {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": {"Service": "lambda.amazonaws.com"}, "Action": "sts:AssumeRole"}]}
    role = clients["iam"].create_role(RoleName=name, AssumeRolePolicyDocument=json.dumps(trust))["Role"]["Arn"]
    clients["lambda"].create_function(FunctionName=name, Role=role, Runtime="python3.12", Handler="index.run", Code={"ZipFile": code.getvalue()})


def create_gateway_part(kind, args):
    if kind == "stage":
        args["StageName"] = args.pop("Name")
    if "RequestParameter" in args:
        args["RequestParameters"] = {one["RequestParameterKey"]: {"Required": one["Required"]} for one in args.pop("RequestParameter")}
    answer = call("apigatewayv2", f"create_{kind}", **args)
    return {"id": answer.get(kind.title().replace("_", "") + "Id"), "api_endpoint": answer.get("ApiEndpoint")}


def create(kind, values):
    """Returns the attributes that only the server can choose."""
    args = pascal({key: value for key, value in values.items() if key not in COMPUTED})
    if kind.startswith("aws_apigatewayv2_"):
        return create_gateway_part(kind.removeprefix("aws_apigatewayv2_"), args)
    if kind == "aws_cloudwatch_event_connection":
        return {"arn": call("events", "create_connection", **args)["ConnectionArn"]}
    if kind == "aws_cloudwatch_event_api_destination":
        return {"arn": call("events", "create_api_destination", **args)["ApiDestinationArn"]}
    if kind == "aws_cloudwatch_event_bus":
        call("events", "create_event_bus", **listed_tags(args))
    elif kind == "aws_cloudwatch_event_rule":
        call("events", "put_rule", **listed_tags(args))
    elif kind == "aws_cloudwatch_event_target":
        rule = {key: args.pop(key) for key in ("Rule", "EventBusName")}
        assert call("events", "put_targets", **rule, Targets=[{**args, "Arn": values["arn"]}])["FailedEntryCount"] == 0
    elif kind == "aws_iam_role":
        clients["iam"].create_role(RoleName=args.pop("Name"), **listed_tags(args))
    elif kind == "aws_iam_role_policy":
        call("iam", "put_role_policy", PolicyName=args.pop("Name"), RoleName=args.pop("Role"), **args)
    elif kind == "aws_iam_policy":
        clients["iam"].create_policy(PolicyName=args.pop("Name"), **listed_tags(args))
    elif kind == "aws_lambda_permission":
        assert args.pop("Region") == session.region_name
        create_function(args["FunctionName"])
        call("lambda", "add_permission", **args)
    else:
        raise ValueError(f"This helper does not know {kind}.")
    return {}


known = {}
with open(path) as file:
    resources = json.load(file)
for resource in resources:
    # What refers to a resource that is not there yet keeps its placeholder, and fails below.
    text = re.sub(r"<(aws_[\w.-]+)>", lambda match: known.get(match[1]) or match[0], json.dumps(resource["values"]))
    assert set(re.findall(r"<(aws_[\w.-]+)\.\w+>", text)) <= {resource["address"]}, f"{resource['address']} comes too early"
    for attribute, value in create(resource["type"], json.loads(text)).items():
        known[f"{resource['address']}.{attribute}"] = value

gateway, events = clients["apigatewayv2"], clients["events"]
apis = {
    api["Name"]: {
        **api,
        **{part: getattr(gateway, f"get_{part}")(ApiId=api["ApiId"])["Items"] for part in ("routes", "integrations", "stages")},
    }
    for api in gateway.get_apis()["Items"]
}
rules = [
    {**rule, **events.list_targets_by_rule(Rule=rule["Name"], EventBusName=bus["Name"])}
    for bus in events.list_event_buses()["EventBuses"]
    for rule in events.list_rules(EventBusName=bus["Name"])["Rules"]
]
print(json.dumps({"apis": apis, "rules": rules, "destinations": events.list_api_destinations()["ApiDestinations"]}, default=str))
