import { accounts } from './aws/accounts';
import { reviewedEdits } from './aws/edits';
import { existing } from './aws/existing';
import { filters } from './aws/filters';
import { keysJmsAndIot } from './aws/keys-jms-iot';
import { profileSwitchedOn } from './aws/profile';
import { protocols } from './aws/protocols';
import { describeScenarios } from './aws/scenario';
import { shop } from './aws/shop';
import { text } from './aws/text';
import { describeWithProviders } from './support';

jest.setTimeout(900_000);

describeWithProviders(['hashicorp/aws'], 'the AWS provider on MiniStack', () => {
  describeScenarios([
    shop,
    profileSwitchedOn,
    existing,
    keysJmsAndIot,
    accounts,
    text,
    filters,
    reviewedEdits,
    protocols,
  ]);
});
