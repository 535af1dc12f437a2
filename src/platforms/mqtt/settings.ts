import { setting } from '../../config/settings';
import { fileFolder } from '../../model/broker-files';
import { described, listOf, matching, object, oneOf } from '../../shapes';

export const targets = ['aws-iot', 'mosquitto'] as const;
export type Target = (typeof targets)[number];

export const mqttSetting = setting(
  'mqtt',
  object({
    target: described("The broker. Default: the one that each server's host names.", oneOf(...targets)),
    folder: fileFolder,
    aclPath: described(
      'Where Mosquitto finds the ACL file. Default: in folder if that is absolute, else in /etc/mosquitto.',
      matching(/^(\/|[A-Za-z]:[\\/])\P{Cc}*[^\p{Cc}\s/]$/u, 'the absolute path of a file'),
    ),
  }),
);

export const mosquittoUsers = setting(
  'mosquittoUsers',
  described(
    "The usernames with which the application logs in to Mosquitto. [] gives it no access. Default: the application's name.",
    listOf(matching(/^(?! )[^\p{Cc}:+#]+(?<! )$/u, 'a user name without :, +, # and outer spaces')),
  ),
);

export const iotPrincipals = setting(
  'iotPrincipals',
  described(
    "Existing certificates, thing groups or Cognito identities, to which the application's IoT policies are attached.",
    listOf(
      matching(
        /^(arn:aws[a-z-]*:iot:[a-z0-9-]+:\d{12}:(cert\/[0-9a-fA-F]{64}|thinggroup\/[\w:-]{1,128})|[a-z0-9-]+:[0-9a-f-]{36})$/,
        'the ARN of a certificate or thing group, or the id of a Cognito identity',
      ),
    ),
  ),
);
